"""The command `publish`."""

from dataclasses import dataclass
from typing import Annotated

import typer

from housetick.cli.release_options import FeedName, RateUnit, SeriesName
from housetick.client.uploads import sending_offers
from housetick.contracts.choices import Linking, Status
from housetick.contracts.errors import InputError
from housetick.contracts.market import Figures, Observation, Submission
from housetick.market.releases import Offer
from housetick.market.submissions import offer_of
from housetick.operations.offers import upload_of, uploads_of
from housetick.options.files import Conventions
from housetick.options.general import DryRun, Json, Reason
from housetick.options.groups import OptionGroup
from housetick.options.live import connected_to_change
from housetick.readers.indices.layouts import Hints
from housetick.reports.receipts import report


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
    reason: Reason = "",
    conventions: Conventions,
    as_json: Json = False,
) -> None:
    hints = Hints(series=series, feed=feed, linking=link, unit=unit)
    if sources and not typed.any_given:
        uploads = uploads_of(sources, hints, conventions.read_options())
    else:
        uploads = [upload_of(_typed_offer(sources, typed, hints))]
    with connected_to_change() as client:
        receipt = client.carry_out(sending_offers(uploads, dry_run=dry_run, reason=reason))
    report(receipt, as_json=as_json)


def _typed_offer(sources: list[str] | None, typed: TypedFigureOptions, hints: Hints) -> Offer:
    if sources or not hints.series or not typed.period or typed.value is None:
        raise InputError("Give files to publish, or else a figure with --series, --period and --value.")
    observation = Observation(period=typed.period, value=typed.value, status=typed.status or Status.FIRM)
    figures = Figures(name=hints.series, observations=(observation,))
    return offer_of(Submission(series=(figures,), feed=hints.feed, source="a typed figure", linking=hints.linking))
