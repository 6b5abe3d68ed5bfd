"""The Prometheus gauges of schemes and registers."""

from housetick.contracts.gauges import Gauge, GaugeTable, figure_in

SCHEME = GaugeTable(
    labels=("scheme",),
    rows=lambda figures: [([figures.scheme], figures)],
    gauges=(
        Gauge(name="scheme_value_gbp", read=figure_in("value"), meaning="The value of one of a scheme's homes."),
        Gauge(
            name="scheme_first_year_cost_gbp",
            read=figure_in("first_year_cost"),
            meaning="The purchaser's rent and mortgage in the first year.",
        ),
        Gauge(
            name="scheme_income_needed_gbp",
            read=figure_in("income_needed"),
            meaning="The income of which that is 30%.",
        ),
        Gauge(
            name="scheme_grant_requirement_gbp",
            read=figure_in("grant_requirement"),
            meaning="The grant that the landlord needs for each home.",
        ),
        Gauge(
            name="scheme_excess_grant_gbp",
            read=figure_in("excess_grant"),
            meaning="The grant paid for each home, less that.",
        ),
    ),
)

REGISTER = GaugeTable(
    labels=("register",),
    rows=lambda surplus: [([surplus.register], surplus)],
    gauges=(
        Gauge(
            name="register_realised_surplus_gbp",
            read=figure_in("realised_surplus"),
            meaning="The surplus on shares that have been bought out.",
        ),
        Gauge(
            name="register_unrealised_surplus_gbp",
            read=figure_in("unrealised_surplus"),
            meaning="The surplus on shares that remain.",
        ),
        Gauge(
            name="register_unvalued_gbp",
            read=figure_in("unvalued"),
            meaning="The initial value of shares that no series reaches.",
        ),
    ),
)
