"""The sections of a pack that are the same for both kinds of book."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass

from housetick.client import Client
from housetick.contracts.bridges import Bridge, MeasureBridge
from housetick.contracts.portfolio import Source
from housetick.contracts.slices import Grouping, MeasureUnit, Slice, SliceQuery, SliceRow
from housetick.contracts.trends import RowOrigin
from housetick.operations.pack.ends import Ends, PackRequest
from housetick.reports.pack.contents import Cell, Chart, ChartKind, Figure, Section, Table
from housetick.reports.slices import NOT_GIVEN, circumstances_of

SummaryFigures = Mapping[str, Figure]
"""A book's main figures at one time, by label."""

_USUAL_SLICES = (SliceQuery(by=(Grouping("ltv_pct"),)), SliceQuery(by=(Grouping("region"),)))
_CHARTED = (
    "balance",
    "weighted_ltv_pct",
    "negative_equity_balance",
    "expected_loss",
    "expected_credit_loss",
    "risk_weighted_assets",
    "guarantee_cost",
    "loan_value",
)
_SOURCE_LABELS = {"hpi": "House prices", "rates": "Yield curve", "book": "Loan tape", "portfolio": "Settings"}
_HASH_SHOWN = 12


@dataclass(frozen=True, slots=True, kw_only=True)
class OfItsKind:
    """The parts of a pack that depend on the kind of book. What is by end has the earlier end first."""

    headlines: Sequence[SummaryFigures]
    findings: Sequence[str]
    """Sentences that open the summary."""
    sections: Sequence[Section]
    notes_by_end: Sequence[Sequence[str]]
    further_bridge: Bridge | None = None
    """A bridge of any measures that the usual one does not follow."""


def summary(ends: Ends, headlines: Sequence[SummaryFigures], *, findings: Iterable[str]) -> Section:
    """Put the headlines of each of the ends side by side, with the change."""
    rows: list[list[Cell]] = []
    for label, figure in headlines[-1].items():
        row: list[Cell] = [label, *(at_an_end[label] for at_an_end in headlines)]
        if ends.last:
            row.append(change_between(headlines[0][label], figure))
        rows.append(row)
    headings = ("", *(end.label for end in ends.both))
    introduction = list(findings)
    if ends.last:
        headings = (*headings, "Change")
    else:
        introduction.append("There is no earlier close to compare with.")
    note = "Money is rounded to the pound, so parts may not add up to the last digit. A figure of n/a is not known."
    return Section(
        title="Summary", introduction=tuple(introduction), tables=(Table(headings=headings, rows=rows, notes=(note,)),)
    )


def change_between(earlier: Figure, later: Figure) -> Figure:
    if earlier.value is None or later.value is None:
        return Figure(None, later.unit)
    change = later.value - earlier.value
    return Figure(round(change, 2) if later.unit is MeasureUnit.POUNDS else change, later.unit, is_a_change=True)


def trend_section(ends: Ends) -> Section:
    trend = ends.trend
    rows: list[list[Cell]] = []
    for row in trend.rows:
        figures = zip(row.figures, trend.measures, strict=True)
        mark = "*" if row.origin is RowOrigin.OLD_TAPE else ""
        label = (row.close or "Not closed") + mark
        rows.append([label, row.as_at or "", *(Figure(figure.value, measure.unit) for figure, measure in figures)])
    charts = [
        Chart(kind=ChartKind.LINE, title=measure.label, column=position + 2, rows=range(len(rows)))
        for position, measure in enumerate(trend.measures)
        if measure.name in _CHARTED and sum(row.figures[position].value is not None for row in trend.rows) > 1
    ]
    notes = list(trend.notes)
    if any(row.origin is RowOrigin.OLD_TAPE for row in trend.rows):
        notes.append("A star marks a row from an old tape.")
    if charts:
        notes.append("The charts space the closes evenly, however far apart they are.")
    headings = ("Close", "House prices of", *(measure.label for measure in trend.measures))
    return Section(
        title="Trend",
        introduction=("Each row is the book as it stood at that close, with the loans that it had then.",),
        tables=(Table(headings=headings, rows=rows, charts=tuple(charts), notes=tuple(notes)),),
    )


def bridges_section(ends: Ends, bridges: Sequence[Bridge]) -> Section:
    if not bridges or ends.last is None:
        return Section(title="Why it moved", introduction=("There is no earlier close to compare with.",))
    measures = [bridged for bridge in bridges for bridged in bridge.total]
    tables = [_bridge_table(bridged, ends.last.label, ends.this.label) for bridged in measures]
    introduction = "Each step has one cause, and the steps add up to the change. Those that moved nothing are left out."
    return Section(title="Why it moved", introduction=(introduction,), tables=tuple(tables))


def _bridge_table(bridged: MeasureBridge, opening_label: str, closing_label: str) -> Table:
    unit = bridged.measure.unit
    opening = Figure(bridged.opening, unit)
    closing = Figure(bridged.closing, unit)
    steps: list[list[Cell]] = [
        [step.label, Figure(step.change, unit, is_a_change=True)] for step in bridged.steps if step.change
    ]
    title = f"From {opening.briefly} to {closing.briefly}"
    chart = Chart(kind=ChartKind.STEPS, title=title, column=1, rows=range(1, len(steps) + 1))
    return Table(
        title=bridged.measure.label,
        headings=("Step", bridged.measure.label),
        rows=[[f"At {opening_label}", opening], *steps, [f"At {closing_label}", closing]],
        strong_rows=(0, len(steps) + 1),
        charts=(chart,) if steps else (),
    )


def slices_section(client: Client, request: PackRequest, ends: Ends, *, said_already: Sequence[str]) -> Section:
    """Show the book's saved slices and those that were asked for. With neither, show it by LTV and by region."""
    this = ends.this
    tables = []
    for saved in client.saved_slices(this.portfolio, this.version):
        if saved.slice:
            tables.append(_slice_table(saved.slice, said_already))
        else:
            tables.append(Table(title=saved.title, headings=(), rows=[], notes=(f"No figures. {saved.problem}",)))
    queries = request.slices
    if not queries and not tables:
        queries = _USUAL_SLICES
    for query in queries:
        sliced = client.slice(this.portfolio, this.version, by=query.by, basis=this.basis, on=this.on)
        tables.append(_slice_table(sliced, said_already))
    return Section(title="Make-up of the book", tables=tuple(tables))


def _slice_table(sliced: Slice, said_already: Sequence[str]) -> Table:
    def figures_of(row: SliceRow) -> list[Cell]:
        return [
            Figure(figure.value, measure.unit) for figure, measure in zip(row.figures, sliced.measures, strict=True)
        ]

    labels = [column.label for column in sliced.by]
    rows = [[*(group or NOT_GIVEN for group in row.groups), *figures_of(row)] for row in sliced.rows if labels]
    under_other_columns = ["" for _label in labels[1:]]
    rows.append(["Total", *under_other_columns, *figures_of(sliced.total)])
    circumstances = f"Covers {', '.join(circumstances_of(sliced, live=False))}."
    return Table(
        title=sliced.title or " and ".join(labels),
        headings=(*(labels or [""]), *(measure.label for measure in sliced.measures)),
        rows=rows,
        strong_rows=(len(rows) - 1,),
        notes=(circumstances, *(note for note in sliced.notes if note not in said_already)),
    )


def sources_section(client: Client, ends: Ends) -> Section:
    """List what each end rests on. A source that both have is listed once."""
    used_by: dict[Source, list[str]] = {}
    for end in ends.both:
        for source in client.sources(end.portfolio, end.version, basis=end.basis, on=end.on):
            used_by.setdefault(source, []).append(end.label)
    rows: list[list[Cell]] = [
        [
            _SOURCE_LABELS.get(source.kind, source.kind.capitalize()),
            source.name,
            _one_or_both(labels),
            source.written_at.partition("T")[0],
            str(source.version),
            source.sha256[:_HASH_SHOWN],
        ]
        for source, labels in sorted(used_by.items(), key=lambda item: item[0].version)
    ]
    versions = " and ".join(f"version {end.version} ({end.label})" for end in ends.both)
    return Section(
        title="Sources",
        introduction=(f"Every figure can be had again from the system's journal, at {versions}.",),
        tables=(Table(headings=("What", "Name", "Used for", "Recorded", "Version", "SHA-256 starts"), rows=rows),),
    )


def _one_or_both(labels_of_ends: Sequence[str]) -> str:
    return "Both" if len(labels_of_ends) > 1 else labels_of_ends[0]


def notes_section(ends: Ends, notes_by_end: Sequence[Sequence[str]], of_the_bridge: Sequence[str]) -> Section:
    """Give every doubt that the system has about the figures, with the end that it is about."""
    ends_by_note: dict[str, list[str]] = {}
    for end, notes in zip(ends.both, notes_by_end, strict=True):
        for note in dict.fromkeys(notes):
            ends_by_note.setdefault(note, []).append(end.label)
    rows: list[list[Cell]] = [[_one_or_both(labels), note] for note, labels in ends_by_note.items()]
    # A bridge repeats the notes of its ends, after words that say which.
    rows += [["Why it moved", note] for note in of_the_bridge if not note.endswith(tuple(ends_by_note))]
    if not rows:
        return Section(title="Cautions", introduction=("The system has no caution about these figures.",))
    return Section(title="Cautions", tables=(Table(headings=("About", "Caution"), rows=rows),))
