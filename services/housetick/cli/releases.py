"""read, publish, releases and get series."""

import sys
from datetime import datetime
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from housetick.contracts.choices import Feed, Linking, Status, Unit
from housetick.contracts.errors import InputError
from housetick.options.general import Dates, Decimals, Json, Version
from housetick.options.live import connected
from housetick.reports.terminal import say, show, show_json, show_table

if TYPE_CHECKING:
    from housetick.contracts.market import Outcome
    from housetick.market.releases import Offer
    from housetick.operations.preview import Preview
    from housetick.streaming.journal.journal import Journal

SeriesName = Annotated[
    str | None,
    typer.Option(help="The name for a plain table's series, or which to take from a publisher's file."),
]
RateUnit = Annotated[Unit | None, typer.Option(help="Of a plain table's rates, if they are misjudged.")]
DryRun = Annotated[bool, typer.Option("--dry-run", help="Show what it would do to every result, and change nothing.")]
Force = Annotated[bool, typer.Option("--force", help="Allow a day that is more than a year ahead.")]
FeedName = Annotated[Feed | None, typer.Option(help="The feed of a new series, if its name does not tell.")]


def read(
    file: Path,
    series: SeriesName = None,
    feed: FeedName = None,
    unit: RateUnit = None,
    date_order: Dates = None,
    decimal_mark: Decimals = None,
) -> None:
    from housetick.cli.release_reports import as_csv
    from housetick.market.market import Market
    from housetick.readers.indices.layouts import Hints, read_path
    from housetick.readers.tables import ReadOptions

    offer = read_path(file, Hints(series, feed, unit=unit), ReadOptions(date_order, decimal_mark))
    if offer.doubts:
        raise InputError(" ".join(offer.doubts) + " Fetch the file again.")
    for note in offer.settled(Market()).notes:
        say(note)
    sys.stdout.write(as_csv(offer))


def publish(
    sources: Annotated[list[str] | None, typer.Argument(metavar="[FILE_OR_URL]...")] = None,
    series: SeriesName = None,
    period: Annotated[str | None, typer.Option(help="Of a typed figure: 2025-10, 2025-Q3, 2025-10-31.")] = None,
    value: Annotated[float | None, typer.Option(help="A typed figure. Rates are in percent.")] = None,
    status: Annotated[Status | None, typer.Option(help="Of a typed figure. [default: firm]")] = None,
    feed: FeedName = None,
    unit: RateUnit = None,
    link: Annotated[Linking, typer.Option(help="Whether the figures are on a new reference.")] = Linking.AUTO,
    dry_run: DryRun = False,
    date_order: Dates = None,
    decimal_mark: Decimals = None,
    as_json: Json = False,
) -> None:
    from housetick.cli.release_reports import report
    from housetick.contracts.market import Figures, Observation, Submission
    from housetick.market.submissions import offer_of
    from housetick.publishers.fetching import read_source
    from housetick.readers.indices.layouts import Hints
    from housetick.readers.tables import ReadOptions
    from housetick.streaming.journal.releasing import Releaser
    from housetick.streaming.journal.session import with_journal
    from housetick.streaming.journal.timeline import Timeline

    offers: list[Offer]
    if sources and period is None and value is None and status is None:
        # Every file is read before any is published, so that a bad one leaves everything as it was.
        options = ReadOptions(date_order, decimal_mark)
        offers = [read_source(source, Hints(series, feed, link, unit), options) for source in sources]
    elif not sources and series and period and value is not None:
        figures = Figures(series, (Observation(period, value, status=status or Status.FIRM),))
        offers = [offer_of(Submission((figures,), feed, "a typed figure", link))]
    else:
        raise InputError("Give files to publish, or else a figure with --series, --period and --value.")

    async def release(journal: "Journal") -> list["Outcome"]:
        guessed = any(offer.feed_guessed for offer in offers)
        releaser = Releaser(Timeline(journal, tuple(Feed) if guessed else {offer.feed for offer in offers}))
        return [await releaser.publish(offer, dry_run=dry_run) for offer in offers]

    outcomes = with_journal(release)
    news = [offer for offer, outcome in zip(offers, outcomes, strict=True) if outcome.verdict != "unchanged"]
    report(outcomes, as_json, _previewed(news) if dry_run else None)


def _previewed(offers: list["Offer"]) -> "Preview":
    from housetick.operations.preview import preview
    from housetick.streaming.journal.session import with_journal

    return with_journal(lambda journal: preview(journal, offers))


def replay(
    files: list[Path],
    first: Annotated[str, typer.Option("--from", metavar="YYYY-MM", help="The first month to play.")],
    last: Annotated[str | None, typer.Option("--to", metavar="YYYY-MM", help="[default: the files' last]")] = None,
    only: Annotated[list[str] | None, typer.Option(help="Play only series whose names start so. Repeatable.")] = None,
    force: Force = False,
    as_json: Json = False,
) -> None:
    from housetick.contracts.periods import parse_month
    from housetick.publishers.replaying import play
    from housetick.readers.indices.market_files import market_in
    from housetick.streaming.journal.session import with_journal

    months = parse_month(first), parse_month(last) if last else None
    known = market_in(files, say).series
    series = [each for name, each in known.items() if name.startswith(tuple(only or [""]))]
    version, day = with_journal(lambda journal: play(journal, series, *months, force=force))
    show_json({"version": version, "day": str(day)}) if as_json else show(f"Played to {day} (version {version}).")


def day(
    date: Annotated[datetime, typer.Argument(formats=["%Y-%m-%d"], metavar="YYYY-MM-DD")],
    force: Force = False,
    as_json: Json = False,
) -> None:
    from housetick.publishers.replaying import set_day
    from housetick.streaming.journal.session import with_journal

    version = with_journal(lambda journal: set_day(journal, date.date(), force=force))
    show_json({"version": version, "day": str(date.date())}) if as_json else show(
        f"It is {date.date()} (version {version})."
    )


def releases_list(
    held: Annotated[bool, typer.Option("--held", help="Only those that wait for an operator.")] = False,
    as_json: Json = False,
) -> None:
    from housetick.cli.release_reports import show_releases
    from housetick.streaming.journal.session import with_journal

    async def listing(journal: "Journal") -> None:
        show_releases(journal.ledger, held, as_json)

    with_journal(listing)


def releases_accept(
    release: Annotated[str, typer.Argument(metavar="ID")], dry_run: DryRun = False, as_json: Json = False
) -> None:
    _decide(release, as_json, accept=True, dry_run=dry_run)


def releases_drop(release: Annotated[str, typer.Argument(metavar="ID")], as_json: Json = False) -> None:
    _decide(release, as_json, accept=False)


def _decide(hold_id: str, as_json: bool, accept: bool, dry_run: bool = False) -> None:
    from housetick.cli.release_reports import report
    from housetick.streaming.journal.releasing import Releaser
    from housetick.streaming.journal.session import with_journal
    from housetick.streaming.journal.timeline import Timeline

    offers: list[Offer] = []

    async def decide(journal: "Journal") -> "Outcome":
        releaser = Releaser(Timeline(journal))
        if dry_run:
            offers.append(await releaser.held_offer(hold_id))
        return await (releaser.accept(hold_id, dry_run) if accept else releaser.drop(hold_id))

    report([with_journal(decide)], as_json, _previewed(offers) if dry_run else None)


def get_series(
    name: Annotated[str, typer.Argument(help="A series, for its figures; or the start of a name, for a list.")] = "",
    version: Version = None,
    as_json: Json = False,
) -> None:
    from housetick.contracts.records import to_json_fields

    with connected() as client:
        found = client.series(name, version)
        # With no match, asking for it gives an error that suggests the nearest name.
        whole = name and (not found or found[0].name == name)
        observations = client.observations(name, version) if whole else []
    if whole and as_json:
        show_json(to_json_fields(found[0]) | {"observations": [to_json_fields(each) for each in observations]})
    elif as_json:
        show_json({"series": [to_json_fields(each) for each in found]})
    elif whole:
        show(f"{name}  {found[0].title}".strip())
        rows = ((o.period, o.status, _figure(o.value), _figure(o.volume)) for o in observations)
        show_table(("Period", "Status", "Value", "Volume"), rows, text_columns=2)
    else:
        lines = ((s.name, s.title[:50], s.feed, s.first_period, s.last_period, _figure(s.last_value)) for s in found)
        show_table(("Series", "Title", "Feed", "From", "To", "Latest"), lines, text_columns=5)


def _figure(number: float | None) -> str:
    return "-" if number is None else f"{number:,.10g}"
