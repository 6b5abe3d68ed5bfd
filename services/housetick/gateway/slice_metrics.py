"""Saved slices as gauges. A lender's columns can hold anything, so the labels are bounded in number and in length."""

import hashlib
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import partial

from housetick.contracts.gauges import Gauge, GaugeTable, Row, figure_in
from housetick.contracts.slices import MeasureHeading, MeasureUnit, Slice, SliceRow
from housetick.streaming.serving.gauges import Gauges, gauges_in

MOST_SAMPLES = 10_000
MOST_SAMPLES_OF_A_SLICE = 500
MOST_SLICES = 250
"""An equal share of the samples is then enough for the totals of a slice that has as many measures as it may."""
LONGEST_LABEL = 80

_GROUP_LABELS = ("group_1", "group_2", "group_3")
_HASH_DIGITS = 12
_ENDINGS_AND_MEANINGS = {
    MeasureUnit.COUNT: ("loans", "A count of loans"),
    MeasureUnit.POUNDS: ("gbp", "An amount of money"),
    MeasureUnit.PERCENT: ("ratio", "A percentage, as a ratio,"),
    MeasureUnit.NUMBER: ("number", "A sum or a mean of a column"),
}


@dataclass(frozen=True, slots=True, kw_only=True)
class _Exported:
    """A saved slice, and those of its groups that there is room for."""

    slice: Slice
    rows: Sequence[SliceRow]

    @property
    def labels(self) -> list[str]:
        return [self.slice.portfolio, self.slice.name]

    @property
    def groups(self) -> int:
        return len(self.slice.rows)

    @property
    def groups_left_out(self) -> int:
        """A slice that is by no column has one row, which is its total, and so none is left out."""
        return self.groups - len(self.rows) if self.slice.by else 0


def slice_gauges(slices: Sequence[Slice]) -> Gauges:
    """Yield the gauges of the latest saved slices, of both kinds of book. They share the samples equally."""
    chosen = sorted(slices, key=lambda sliced: (sliced.portfolio, sliced.name))[:MOST_SLICES]
    samples_each = min(MOST_SAMPLES_OF_A_SLICE, MOST_SAMPLES // max(len(chosen), 1))
    exported = [_Exported(slice=sliced, rows=_rows_that_fit(sliced, samples=samples_each)) for sliced in chosen]
    for table in (_SIZES, _TOTALS, _GROUPS):
        yield from gauges_in(table, exported)
    yield from gauges_in(_SLICES_LEFT_OUT, [len(slices) - len(chosen)])


def _rows_that_fit(sliced: Slice, *, samples: int) -> list[SliceRow]:
    """Choose the groups in which the first measure is furthest from zero. Of equal ones, the first in the table."""
    if not sliced.by:
        return []
    samples_a_row = len(sliced.measures)
    samples_for_groups = samples - len(_SIZES.gauges) - samples_a_row
    largest_first = sorted(sliced.rows, key=lambda row: -abs(row.figures[0].value or 0))
    return largest_first[: samples_for_groups // samples_a_row]


def _label(text: str) -> str:
    """Cut long text short. It then ends with a hash of the whole, so that two labels never become the same."""
    if len(text) <= LONGEST_LABEL:
        return text
    ending = "~" + hashlib.sha256(text.encode()).hexdigest()[:_HASH_DIGITS]
    return text[: LONGEST_LABEL - len(ending)] + ending


def _measure_label(measure: MeasureHeading, sliced: Slice) -> str:
    """A percentage is given as a ratio, so its name loses its `_pct`, unless another measure has what is left."""
    shorter = measure.name.removesuffix("_pct")
    is_taken = any(other.name == shorter for other in sliced.measures)
    return _label(shorter if measure.unit is MeasureUnit.PERCENT and not is_taken else measure.name)


_Figure = tuple[MeasureUnit, float | None]


def _figures(exported: _Exported, rows: Sequence[SliceRow], *, group_labels: int) -> Iterator[Row]:
    sliced = exported.slice
    measure_labels = [_measure_label(measure, sliced) for measure in sliced.measures]
    for row in rows:
        groups = [*map(_label, row.groups), *[""] * (group_labels - len(row.groups))]
        for measure, measure_label, figure in zip(sliced.measures, measure_labels, row.figures, strict=True):
            yield [*exported.labels, measure_label, *groups], (measure.unit, figure.value)


def _in_unit(wanted: MeasureUnit, figure: _Figure) -> float | None:
    unit, value = figure
    if unit is not wanted or value is None:
        return None
    return value / 100 if unit is MeasureUnit.PERCENT else value


def _gauge_for_each_unit(*, prefix: str, of: str) -> tuple[Gauge, ...]:
    return tuple(
        Gauge(name=f"{prefix}_{ending}", read=partial(_in_unit, unit), meaning=f"{meaning} in {of}.")
        for unit, (ending, meaning) in _ENDINGS_AND_MEANINGS.items()
    )


_SIZES = GaugeTable(
    labels=("portfolio", "slice"),
    rows=lambda exported: [(exported.labels, exported)],
    gauges=(
        Gauge(name="slice_groups", read=figure_in("groups"), meaning="The groups that a saved slice has."),
        Gauge(
            name="slice_groups_left_out",
            read=figure_in("groups_left_out"),
            meaning="The groups of a saved slice that have no gauges, because of the bound on labels.",
        ),
    ),
)
_TOTALS = GaugeTable(
    labels=("portfolio", "slice", "measure"),
    rows=lambda exported: _figures(exported, [exported.slice.total], group_labels=0),
    gauges=_gauge_for_each_unit(prefix="slice_whole", of="the whole of a saved slice"),
)
_GROUPS = GaugeTable(
    labels=("portfolio", "slice", "measure", *_GROUP_LABELS),
    rows=lambda exported: _figures(exported, exported.rows, group_labels=len(_GROUP_LABELS)),
    gauges=_gauge_for_each_unit(prefix="slice_group", of="one group of a saved slice"),
)
_SLICES_LEFT_OUT = GaugeTable(
    labels=(),
    rows=lambda count: [([], count)],
    gauges=(
        Gauge(
            name="slices_left_out",
            read=float,
            meaning="The saved slices that have no gauges, because of the bound on labels.",
        ),
    ),
)
