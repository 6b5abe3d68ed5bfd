"""The command `publish`."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Annotated

import typer

from housetick.cli.release_options import DryRun, FeedName, RateUnit, SeriesName
from housetick.cli.release_reports import report_publication
from housetick.contracts.choices import Linking, Status
from housetick.contracts.errors import InputError
from housetick.contracts.market import Figures, Observation
from housetick.operations.publishing import PublishRequest, publish_offers
from housetick.options.files import Conventions
from housetick.options.general import Json
from housetick.options.groups import OptionGroup
from housetick.readers.indices.layouts import Hints
from housetick.reports.terminal import say


@dataclass(frozen=True, slots=True, kw_only=True)
class TypedFigureOptions(OptionGroup):
    """One figure that is typed in place of a file."""

    period: Annotated[str | None, typer.Option(help="A typed figure's period: 2025-10, 2025-Q3, 2025-10-31.")] = None
    value: Annotated[float | None, typer.Option(help="A typed figure. Rates are in percent.")] = None
    status: Annotated[Status | None, typer.Option(help="A typed figure's status. [default: firm]")] = None

    @property
    def any_given(self) -> bool:
        return self.period is not None or self.value is not None or self.status is not None


def publish(
    sources: Annotated[list[str] | None, typer.Argument(metavar="[FILE_OR_URL]...")] = None,
    *,
    series: SeriesName = None,
    typed: TypedFigureOptions,
    feed: FeedName = None,
    unit: RateUnit = None,
    link: Annotated[Linking, typer.Option(help="Whether the figures are on a new reference.")] = Linking.AUTO,
    dry_run: DryRun = False,
    conventions: Conventions,
    as_json: Json = False,
) -> None:
    request = PublishRequest(
        content=_files_or_figure(sources, series, typed),
        hints=Hints(series=series, feed=feed, linking=link, unit=unit),
        options=conventions.read_options(),
        dry_run=dry_run,
    )
    report_publication(publish_offers(request, say), as_json=as_json)


def _files_or_figure(
    sources: list[str] | None, series: str | None, typed: TypedFigureOptions
) -> Sequence[str] | Figures:
    if sources and not typed.any_given:
        return sources
    if not sources and series and typed.period and typed.value is not None:
        observation = Observation(period=typed.period, value=typed.value, status=typed.status or Status.FIRM)
        return Figures(name=series, observations=(observation,))
    raise InputError("Give files to publish, or else a figure with --series, --period and --value.")
