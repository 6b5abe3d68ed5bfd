"""The month-end report: what goes into it, whether it comes from files or from the running system."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from pkgutil import resolve_name

from housetick.contracts.portfolio import Movement, Source, Valuation
from housetick.contracts.risk import BreakingPoint, Risk


@dataclass(frozen=True, slots=True, kw_only=True)
class MonthEnd:
    """The contents of the workbook. The referrals and the rejects are read once, as they are written."""

    valuation: Valuation
    risk: Risk
    breaking_points: Sequence[BreakingPoint]
    movement: Movement | None
    referrals: Iterable[Mapping[str, object]]
    """The fields of each referred loan's LoanValue."""
    rejects: Iterable[Sequence[object]]
    """A row of headings and then the tape's rejected rows, or nothing if there are none."""
    sources: Sequence[Source]

    def write(self, path: Path) -> None:
        # Only --report needs XlsxWriter, so it is not imported with the commands.
        write_workbook = resolve_name("housetick.processors.portfolio.reports.workbook:write_workbook")
        write_workbook(path, self)
