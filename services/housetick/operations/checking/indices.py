"""Checking a file of index figures, or a look-up. The two share their readers."""

from housetick.contracts.choices import FileKind
from housetick.contracts.errors import InputError
from housetick.market.areas import Lookup
from housetick.market.guard import doubts_about
from housetick.market.market import Market
from housetick.market.releases import compare
from housetick.operations.checking.findings import Findings, Totals, describe_columns, describe_layout
from housetick.readers.indices.layouts import Hints, holds_a_lookup, offer_from, recognised
from housetick.readers.indices.observations import Reading
from housetick.readers.indices.plain_table import UnnamedSeriesError
from housetick.readers.tables import Document


def check_index_or_lookup(document: Document, *, file: str, series: str | None, asked: FileKind | None) -> Findings:
    """Read a file as `publish` would on an empty system. Refuse it if it is not of the kind that was `asked`."""
    if asked is FileKind.GEOGRAPHY and not holds_a_lookup(document):
        raise InputError(
            f"{document.name}: it is not a look-up, which has a column of district codes and one of postcodes, "
            "counties, regions or successors. Correct its headings, or leave out --as."
        )
    notes = []
    try:
        reading, picked_series = recognised(document, Hints(series=series))
    except UnnamedSeriesError:
        notes.append("Nothing in it names its series, so publish it with --series NAME.")
        stand_in_name = document.name.partition(".")[0] or "series"
        reading, picked_series = recognised(document, Hints(series=stand_in_name))
    if asked is FileKind.INDEX and reading.lookup:
        raise InputError(
            f"{document.name}: it is laid out as {reading.layout}, and not as an index of periods and figures. "
            "Pass --as geography, or leave out --as."
        )
    layout = describe_layout(reading.layout, document)
    columns = describe_columns(reading.tables[0])

    empty_market = Market()
    try:
        offer = offer_from(document, reading, picked_series)
        notes += offer.settled(empty_market).notes
        problems = doubts_about(empty_market, offer, compare(empty_market, offer))
    except InputError as error:
        problems = str(error).splitlines()

    if reading.lookup:
        totals = _lookup_totals(reading.lookup)
        return Findings(
            file=file, kind=FileKind.GEOGRAPHY, layout=layout, totals=totals, notes=notes, problems=problems
        )
    return Findings(
        file=file,
        kind=asked or FileKind.INDEX,
        layout=layout,
        columns=columns,
        totals=_series_totals(reading),
        notes=notes,
        problems=problems,
    )


def _lookup_totals(lookup: Lookup) -> Totals:
    return {"districts": len(lookup.areas), "sectors": len({share.sector for share in lookup.sectors})}


def _series_totals(reading: Reading) -> Totals:
    summaries = [series.summary() for series in reading.series]
    if not summaries:
        return {}
    return {
        "feed": reading.feed,
        "series": len(summaries),
        "first_series": summaries[0].name,
        "measure": " and ".join(sorted({summary.measure for summary in summaries})),
        "figures": sum(summary.observations for summary in summaries),
        "first_period": min(summary.first_period for summary in summaries),
        "last_period": max(summary.last_period for summary in summaries),
    }
