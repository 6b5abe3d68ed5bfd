"""The options for reports that `housetick viability` and `housetick get target` share."""

from dataclasses import dataclass
from pathlib import Path
from typing import Annotated

import typer

from housetick.options.groups import OptionGroup
from housetick.processors.viability.model.policy import MOST_HOMES_ON_A_SITE, Policy
from housetick.processors.viability.reports.presenting import Presentation


@dataclass(frozen=True, slots=True, kw_only=True)
class ReportOptions(OptionGroup):
    """What a user can ask for besides the target and its working."""

    homes: Annotated[
        int | None,
        typer.Option(min=1, max=MOST_HOMES_ON_A_SITE, help="Also give the homes owed on a site of this many."),
    ] = None
    workbook: Annotated[Path | None, typer.Option(help="Write the matrices and any appraisal, as .xlsx.")] = None
    page: Annotated[
        Path | None, typer.Option(help="Write a printable page with the working, history and any appraisal, as .html.")
    ] = None

    def presentation(self, policy: Policy, *, as_json: bool) -> Presentation:
        return Presentation(
            policy=policy, site_homes=self.homes, workbook=self.workbook, page=self.page, as_json=as_json
        )
