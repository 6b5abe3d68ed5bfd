"""Saved slices as gauges, read back by Prometheus's own parser and checked by its own tool."""

from types import SimpleNamespace

from prometheus_client import generate_latest
from prometheus_client.parser import text_string_to_metric_families

from housetick.contracts.own_columns import ColumnType
from housetick.contracts.slices import ColumnHeading, MeasureHeading, MeasureUnit, Slice, SliceFigure, SliceRow
from housetick.gateway.slice_metrics import slice_gauges
from tests.support.tools import output_of

UNITS = {
    "balance": MeasureUnit.POUNDS,
    "loans": MeasureUnit.COUNT,
    "weighted_ltv_pct": MeasureUnit.PERCENT,
    "mean:Rate": MeasureUnit.NUMBER,
}


def a_slice(figures_by_group, name="s", units=UNITS):
    return Slice(
        portfolio="main",
        name=name,
        version=1,
        model_revision=1,
        as_at=None,
        by=(ColumnHeading("Product", "Product", ColumnType.TEXT),),
        measures=tuple(MeasureHeading(measure, measure, unit) for measure, unit in units.items()),
        where=(),
        rows=tuple(SliceRow((group,), tuple(map(SliceFigure, row))) for group, row in figures_by_group.items()),
        total=SliceRow((), (SliceFigure(7.0),) * len(units)),
    )


def exposition(slices):
    return generate_latest(SimpleNamespace(collect=lambda: slice_gauges(slices))).decode()


def samples(slices):
    return [sample for family in text_string_to_metric_families(exposition(slices)) for sample in family.samples]


def values(found, name):
    return [sample.value for sample in found if sample.name == name]


def test_each_unit_has_its_gauge_and_a_missing_figure_has_no_sample():
    found = samples([a_slice({"BTL": (1000, 2, 62.5, 4.5), "": (50, 1, None, None)})])
    by_group = {(s.name, s.labels["measure"], s.labels["group_1"]): s.value for s in found if "group_1" in s.labels}
    assert by_group == {
        ("housetick_slice_group_gbp", "balance", "BTL"): 1000,
        ("housetick_slice_group_loans", "loans", "BTL"): 2,
        ("housetick_slice_group_ratio", "weighted_ltv", "BTL"): 0.625,
        ("housetick_slice_group_number", "mean:Rate", "BTL"): 4.5,
        ("housetick_slice_group_gbp", "balance", ""): 50,
        ("housetick_slice_group_loans", "loans", ""): 1,
    }
    assert values(found, "housetick_slice_whole_ratio") == [0.07]
    assert values(found, "housetick_slice_groups_left_out") == [0]


def test_a_lenders_text_stays_text_and_long_labels_stay_apart():
    awkward = ['a"} 1\nup{x="', "back\\slash", "£ Ŵ", "x" * 500 + "1", "x" * 500 + "2"]
    sliced = a_slice(dict.fromkeys(awkward, (1, 1, 1, 1)))
    labels = [s.labels["group_1"] for s in samples([sliced]) if s.name == "housetick_slice_group_gbp"]
    assert labels[:3] == awkward[:3]
    assert (len(set(labels)), max(map(len, labels))) == (5, 80)
    assert output_of("promtool", "check", "metrics", input=exposition([sliced])).strip() == ""


def test_a_large_slice_keeps_its_largest_groups_and_counts_the_rest():
    found = samples([a_slice({f"G{number}": (number, 1, 1, 1) for number in range(1000)})])
    # Of 500 samples, two count the groups and four are totals. The 494 that are left hold 123 rows of four.
    assert sorted(values(found, "housetick_slice_group_gbp")) == list(range(877, 1000))
    assert values(found, "housetick_slice_groups") == [1000]
    assert values(found, "housetick_slice_groups_left_out") == [877]


def test_many_slices_stay_within_the_bound_on_them_all():
    units = {f"sum:C{number}": MeasureUnit.NUMBER for number in range(30)}
    rows = {f"G{number}": (1,) * 30 for number in range(20)}
    for count, left_out in ((30, 0), (260, 10)):
        found = samples([a_slice(rows, name=f"s{number}", units=units) for number in range(count)])
        assert len([sample for sample in found if sample.labels]) <= 10_000
        assert values(found, "housetick_slices_left_out") == [left_out]
        shown = len(values(found, "housetick_slice_group_number")) // 30
        assert shown + sum(values(found, "housetick_slice_groups_left_out")) == 20 * (count - left_out)
