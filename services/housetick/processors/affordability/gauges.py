"""The Prometheus gauges of each area."""

from housetick.contracts.gauges import Gauge, GaugeTable, figure_in, ratio_in

AREA = GaugeTable(
    labels=("definition", "area"),
    rows=lambda area: [([area.name, area.area], area)],
    gauges=(
        Gauge(name="affordability_dhai", read=figure_in("dhai"), meaning="The Dynamic Housing Affordability Index."),
        Gauge(name="affordability_hai", read=figure_in("hai"), meaning="The Housing Affordability Index."),
        Gauge(
            name="affordability_hoi_ratio",
            read=ratio_in("hoi_pct"),
            meaning="The share of sales that a median family can afford.",
        ),
        Gauge(
            name="affordability_user_cost_ratio",
            read=ratio_in("user_cost_pct"),
            meaning="The yearly cost of owning, over the home's value.",
        ),
        Gauge(
            name="affordability_income_needed",
            read=figure_in("income_needed"),
            meaning="The income at which the DHAI is 100, in the area's currency.",
        ),
        Gauge(
            name="affordability_missing_inputs",
            read=lambda area: len(area.missing),
            meaning="How many of an area's inputs are missing.",
        ),
        Gauge(
            name="affordability_stale_inputs",
            read=lambda area: len(area.stale),
            meaning="How many of an area's inputs are stale.",
        ),
    ),
)
