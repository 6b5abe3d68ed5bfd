"""The Prometheus gauges of equity-release books and rate cards."""

from collections.abc import Iterator

from housetick.contracts.gauges import Gauge, GaugeTable, Row, figure_in, ratio_in
from housetick.contracts.nneg import BASIS_POINTS, Guarantees, LargestAdvance, RateCard


def _whole_book(book: Guarantees) -> list[Row]:
    return [([book.portfolio, book.footing.basis], book)]


TOTALS = GaugeTable(
    labels=("portfolio", "basis"),
    rows=_whole_book,
    gauges=(
        Gauge(name="nneg_guarantee_cost_gbp", read=figure_in("guarantee_cost"), meaning="The cost of the guarantees."),
        Gauge(name="nneg_loan_value_gbp", read=figure_in("loan_value"), meaning="The loans' value, net of that."),
        Gauge(name="nneg_loans", read=figure_in("loans"), meaning="Loans in an equity-release book."),
        Gauge(name="nneg_balance_gbp", read=figure_in("balance"), meaning="Their balance, rolled up to the day."),
        Gauge(name="nneg_delta_gbp", read=figure_in("delta"), meaning="The change in cost for house prices up 1%."),
        Gauge(name="nneg_vega_gbp", read=figure_in("vega"), meaning="The change in cost for volatility up a point."),
        Gauge(
            name="nneg_rate_sensitivity_gbp",
            read=figure_in("rate_sensitivity"),
            meaning="The change in cost for rates up a point.",
        ),
        Gauge(
            name="nneg_deferment_sensitivity_gbp",
            read=figure_in("deferment_sensitivity"),
            meaning="The change in cost for the deferment rate up a point.",
        ),
        Gauge(name="nneg_unpriced_loans", read=figure_in("unpriced_loans"), meaning="Loans that cannot be priced."),
        Gauge(
            name="nneg_unpriced_balance_gbp",
            read=figure_in("unpriced_balance"),
            meaning="The balance of loans that cannot be priced.",
        ),
    ),
)


def _costs_by(*, label: str, field: str) -> GaugeTable:
    """Declare the gauges for the parts of a book that one of its fields lists."""

    def rows(book: Guarantees) -> Iterator[Row]:
        for part in getattr(book, field):
            yield [book.portfolio, book.footing.basis, part.name], part

    return GaugeTable(
        labels=("portfolio", "basis", label),
        rows=rows,
        gauges=(
            Gauge(
                name=f"nneg_{label}_guarantee_cost_gbp",
                read=figure_in("guarantee_cost"),
                meaning="The cost of the guarantees.",
            ),
            Gauge(
                name=f"nneg_{label}_loan_value_gbp",
                read=figure_in("loan_value"),
                meaning="The loans' value, net of that.",
            ),
        ),
    )


SPLITS = (
    _costs_by(label="stress", field="stresses"),
    _costs_by(label="age", field="ages"),
    _costs_by(label="band", field="ltv_bands"),
    _costs_by(label="region", field="regions"),
)


def _advances_on(card: RateCard) -> list[Row]:
    return [([card.footing.basis, str(largest.ages[0]), largest.advance], largest) for largest in card.largest_advances]


def _premium_as_a_ratio(largest: LargestAdvance) -> float | None:
    return None if largest.breakeven_premium_bp is None else largest.breakeven_premium_bp / BASIS_POINTS


LARGEST_ADVANCES = GaugeTable(
    labels=("basis", "age", "advance"),
    rows=_advances_on,
    gauges=(
        Gauge(
            name="nneg_largest_advance_ratio",
            read=ratio_in("largest_advance_pct"),
            meaning="The most that an index-linked loan lends, as a share of the home.",
        ),
        Gauge(
            name="nneg_largest_advance_premium_ratio",
            read=_premium_as_a_ratio,
            meaning="The yearly premium that pays for the guarantee on that loan.",
        ),
    ),
)
