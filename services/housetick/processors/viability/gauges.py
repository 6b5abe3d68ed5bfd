"""The Prometheus gauges of each policy. A policy that has been removed has none."""

from collections.abc import Iterator

from housetick.contracts.gauges import Gauge, GaugeTable, Row, figure_in, ratio_in
from housetick.contracts.viability import Target


def _row_for_each_kind_of_target(target: Target) -> Iterator[Row]:
    if target.removed:
        return
    if target.target_pct is not None:
        yield [target.policy, "indicative"], target.target_pct
    if target.adopted_pct is not None:
        yield [target.policy, "adopted"], target.adopted_pct


def _row_for_the_policy(target: Target) -> Iterator[Row]:
    if not target.removed:
        yield [target.policy], target


def _row_for_each_index(target: Target) -> Iterator[Row]:
    if not target.removed:
        for index in target.inputs:
            yield [target.policy, index.name], index


def _row_for_the_benchmark_site(target: Target) -> Iterator[Row]:
    if target.appraisal is not None and target.appraisal.at_figures is not None:
        yield [target.policy], target.appraisal.at_figures


TABLES = (
    GaugeTable(
        labels=("policy", "kind"),
        rows=_row_for_each_kind_of_target,
        gauges=(
            Gauge(
                name="viability_target_ratio",
                read=lambda target_pct: target_pct / 100,
                meaning="The share of homes to be affordable.",
            ),
        ),
    ),
    GaugeTable(
        labels=("policy",),
        rows=_row_for_the_policy,
        gauges=(
            Gauge(
                name="viability_outside_matrix",
                read=figure_in("outside_matrix"),
                meaning="Whether an index has left the matrix.",
            ),
        ),
    ),
    GaugeTable(
        labels=("policy", "index"),
        rows=_row_for_each_index,
        gauges=(
            Gauge(
                name="viability_index_change_ratio",
                read=ratio_in("change_pct"),
                meaning="An index's change from its base.",
            ),
        ),
    ),
    GaugeTable(
        labels=("policy",),
        rows=_row_for_the_benchmark_site,
        gauges=(
            Gauge(
                name="viability_residual_land_value_gbp",
                read=figure_in("residual_land_value"),
                meaning="What a developer could pay for the benchmark site, at the indicative target.",
            ),
            Gauge(
                name="viability_threshold_land_value_gbp",
                read=figure_in("threshold_land_value"),
                meaning="The price at which the benchmark site's owner would sell.",
            ),
        ),
    ),
)
