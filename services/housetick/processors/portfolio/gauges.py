"""The Prometheus gauges of each portfolio's valuation, risk and credit."""

from collections.abc import Iterator

from housetick.contracts.credit import Credit
from housetick.contracts.gauges import Gauge, GaugeTable, Reading, Row, figure_in, ratio_in, start_of
from housetick.contracts.portfolio import Valuation
from housetick.contracts.risk import Light, Risk

_LIGHT_NUMBERS = {Light.GREEN: 0, Light.AMBER: 1, Light.RED: 2}

_TOTALS = GaugeTable(
    labels=("portfolio",),
    rows=lambda valuation: [([valuation.portfolio], valuation)],
    gauges=(
        Gauge(name="portfolio_loans", read=figure_in("loans"), meaning="Loans in a portfolio."),
        Gauge(name="portfolio_balance_gbp", read=figure_in("balance"), meaning="Their balance."),
        Gauge(
            name="portfolio_indexed_value_gbp",
            read=figure_in("indexed_value"),
            meaning="The indexed value of their homes.",
        ),
        Gauge(
            name="portfolio_weighted_ltv_ratio",
            read=ratio_in("weighted_ltv_pct"),
            meaning="Their LTV, weighted by balance.",
        ),
        Gauge(
            name="portfolio_negative_equity_loans",
            read=figure_in("negative_equity_loans"),
            meaning="Loans above their home's value.",
        ),
        Gauge(
            name="portfolio_negative_equity_balance_gbp",
            read=figure_in("negative_equity_balance"),
            meaning="The balance of loans above their home's value.",
        ),
        Gauge(
            name="portfolio_shortfall_gbp",
            read=figure_in("shortfall"),
            meaning="By how much those loans exceed their homes' values.",
        ),
        Gauge(
            name="portfolio_unvalued_loans", read=figure_in("unvalued_loans"), meaning="Loans that cannot be valued."
        ),
        Gauge(
            name="portfolio_unvalued_balance_gbp",
            read=figure_in("unvalued_balance"),
            meaning="The balance of loans that cannot be valued.",
        ),
        Gauge(
            name="portfolio_as_at_timestamp_seconds",
            read=lambda valuation: start_of(valuation.as_at) if valuation.as_at else None,
            meaning="The start of the index month.",
        ),
    ),
)


def _totals_by(*, label: str, field: str) -> GaugeTable:
    """Declare the gauges for the parts of a portfolio that one of its valuation's fields lists."""

    def rows(valuation: Valuation) -> Iterator[Row]:
        for part in getattr(valuation, field):
            yield [valuation.portfolio, part.name], part

    def as_total(name: str, read: Reading) -> Gauge:
        return Gauge(name=f"portfolio_{label}_{name}", read=read, meaning=f"As housetick_portfolio_{name}, by {label}.")

    return GaugeTable(
        labels=("portfolio", label),
        rows=rows,
        gauges=(
            as_total("loans", figure_in("loans")),
            as_total("balance_gbp", figure_in("balance")),
            as_total("indexed_value_gbp", figure_in("indexed_value")),
        ),
    )


def _band_positions(valuation: Valuation) -> Iterator[Row]:
    """Yield each LTV band's position, by which a dashboard can put the bands in order."""
    for position, band in enumerate(valuation.ltv_bands):
        yield [valuation.portfolio, band.name], position


VALUATION = (
    _TOTALS,
    _totals_by(label="band", field="ltv_bands"),
    _totals_by(label="region", field="regions"),
    _totals_by(label="type", field="property_types"),
    _totals_by(label="level", field="index_levels"),
    GaugeTable(
        labels=("portfolio", "band"),
        rows=_band_positions,
        gauges=(
            Gauge(
                name="portfolio_band_position",
                read=float,
                meaning="A band's place, from the lowest LTV up. Its name does not sort so.",
            ),
        ),
    ),
)


def _value_bands(risk: Risk) -> Iterator[Row]:
    if risk.bands:
        yield [risk.portfolio], risk.bands


def _worst_years(risk: Risk) -> Iterator[Row]:
    for scenario in risk.scenarios:
        yield [risk.portfolio, scenario.name], scenario.worst


def _limits(risk: Risk) -> Iterator[Row]:
    for limit in risk.limits:
        yield [risk.portfolio, limit.name], limit


RISK = (
    GaugeTable(
        labels=("portfolio",),
        rows=lambda risk: [([risk.portfolio], risk)],
        gauges=(
            Gauge(name="portfolio_due_loans", read=figure_in("due_loans"), meaning="Loans that are due a revaluation."),
            Gauge(
                name="portfolio_due_balance_gbp",
                read=figure_in("due_balance"),
                meaning="The balance of loans that are due a revaluation.",
            ),
            Gauge(
                name="portfolio_expected_loss_gbp",
                read=figure_in("expected_loss"),
                meaning="The expected loss, weighted over scenarios.",
            ),
        ),
    ),
    GaugeTable(
        labels=("portfolio",),
        rows=_value_bands,
        gauges=(
            Gauge(
                name="portfolio_referred_loans",
                read=figure_in("referred_loans"),
                meaning="Loans referred for a proper valuation.",
            ),
            Gauge(
                name="portfolio_calibrated_value_gbp",
                read=figure_in("calibrated_value"),
                meaning="The calibrated value.",
            ),
        ),
    ),
    GaugeTable(
        labels=("portfolio", "scenario"),
        rows=_worst_years,
        gauges=(
            Gauge(
                name="scenario_indexed_value_gbp",
                read=figure_in("indexed_value"),
                meaning="The homes' value in a scenario's worst year.",
            ),
            Gauge(
                name="scenario_negative_equity_balance_gbp",
                read=figure_in("negative_equity_balance"),
                meaning="The balance that is then in negative equity.",
            ),
            Gauge(
                name="scenario_sale_shortfall_gbp",
                read=figure_in("sale_shortfall"),
                meaning="What forced sales would then leave unpaid.",
            ),
            Gauge(
                name="scenario_expected_loss_gbp", read=figure_in("expected_loss"), meaning="The expected loss then."
            ),
        ),
    ),
    GaugeTable(
        labels=("portfolio", "limit"),
        rows=_limits,
        gauges=(
            Gauge(
                name="limit_value_ratio",
                read=ratio_in("value_pct"),
                meaning="The share of a book that a limit measures.",
            ),
            Gauge(name="limit_amber_ratio", read=ratio_in("amber_pct"), meaning="Its amber level."),
            Gauge(name="limit_red_ratio", read=ratio_in("red_pct"), meaning="Its red level."),
            Gauge(
                name="limit_status",
                read=lambda limit: _LIGHT_NUMBERS[limit.status],
                meaning="0 for green, 1 for amber and 2 for red.",
            ),
        ),
    ),
)


_QUARTERS_SHOWN = 20
"""A book's fixes may end over decades. Only the first five years' are given labels."""


def _fixes_ending(credit: Credit) -> Iterator[Row]:
    for fixes in credit.fixes_ending[:_QUARTERS_SHOWN]:
        yield [credit.portfolio, fixes.quarter], fixes


def _stages(credit: Credit) -> Iterator[Row]:
    for stage in credit.stages:
        yield [credit.portfolio, str(stage.stage)], stage


def _credit_scenarios(credit: Credit) -> Iterator[Row]:
    for scenario in credit.scenarios:
        yield [credit.portfolio, scenario.name], scenario


def _further_falls(credit: Credit) -> Iterator[Row]:
    for fall in credit.further_falls:
        yield [credit.portfolio, f"{fall.fall_pct:g}%"], fall


def _gaps(credit: Credit) -> Iterator[Row]:
    for gap in credit.gaps:
        yield [credit.portfolio, gap.figure, gap.lacks], gap


CREDIT = (
    GaugeTable(
        labels=("portfolio",),
        rows=lambda credit: [([credit.portfolio], credit)],
        gauges=(
            Gauge(
                name="credit_monthly_payments_gbp",
                read=figure_in("monthly_payments"),
                meaning="A portfolio's monthly payments, at today's rates.",
            ),
            Gauge(
                name="credit_weighted_rate_ratio",
                read=ratio_in("weighted_rate_pct"),
                meaning="Its interest rate, weighted by balance.",
            ),
            Gauge(
                name="credit_payment_shock_gbp",
                read=figure_in("payment_shock"),
                meaning="The change in monthly payments once every fix has ended.",
            ),
            Gauge(
                name="credit_interest_cover_ratio",
                read=ratio_in("interest_cover_pct"),
                meaning="The let homes' rent over their stressed interest.",
            ),
            Gauge(
                name="credit_short_cover_balance_gbp",
                read=figure_in("short_cover_balance"),
                meaning="The balance of let loans that are short of cover.",
            ),
            Gauge(
                name="credit_expected_credit_loss_gbp",
                read=figure_in("expected_credit_loss"),
                meaning="The expected credit loss, weighted over scenarios.",
            ),
            Gauge(
                name="credit_loss_coverage_ratio",
                read=ratio_in("loss_coverage_pct"),
                meaning="That loss over the balance of the loans that have one.",
            ),
            Gauge(
                name="credit_risk_weighted_assets_gbp",
                read=figure_in("risk_weighted_assets"),
                meaning="The standardised risk-weighted assets.",
            ),
            Gauge(
                name="credit_risk_weighted_assets_before_2027_gbp",
                read=figure_in("risk_weighted_assets_before_2027"),
                meaning="Those under the rule before 2027.",
            ),
            Gauge(
                name="credit_risk_weight_ratio", read=ratio_in("risk_weight_pct"), meaning="The average risk weight."
            ),
            Gauge(
                name="credit_capital_gbp",
                read=figure_in("capital"),
                meaning="The capital that the risk-weighted assets need.",
            ),
        ),
    ),
    GaugeTable(
        labels=("portfolio", "quarter"),
        rows=_fixes_ending,
        gauges=(
            Gauge(
                name="credit_fixes_ending_balance_gbp",
                read=figure_in("balance"),
                meaning="The balance of loans whose fixes end in a quarter.",
            ),
            Gauge(
                name="credit_fixes_ending_shock_gbp",
                read=figure_in("payment_shock"),
                meaning="The change in their monthly payments.",
            ),
        ),
    ),
    GaugeTable(
        labels=("portfolio", "stage"),
        rows=_stages,
        gauges=(
            Gauge(name="credit_stage_balance_gbp", read=figure_in("balance"), meaning="The balance in a stage."),
            Gauge(
                name="credit_stage_expected_credit_loss_gbp",
                read=figure_in("expected_credit_loss"),
                meaning="Its expected credit loss.",
            ),
        ),
    ),
    GaugeTable(
        labels=("portfolio", "scenario"),
        rows=_credit_scenarios,
        gauges=(
            Gauge(
                name="scenario_monthly_payments_gbp",
                read=figure_in("monthly_payments"),
                meaning="The monthly payments at a scenario's rates.",
            ),
            Gauge(
                name="scenario_expected_credit_loss_gbp",
                read=figure_in("expected_credit_loss"),
                meaning="The expected credit loss on its path.",
            ),
        ),
    ),
    GaugeTable(
        labels=("portfolio", "fall"),
        rows=_further_falls,
        gauges=(
            Gauge(
                name="credit_fall_homes",
                read=figure_in("homes"),
                meaning="Homes that a further fall in prices would give a new regulatory value.",
            ),
            Gauge(
                name="credit_fall_added_capital_gbp",
                read=figure_in("added_capital"),
                meaning="The capital that this would add.",
            ),
        ),
    ),
    GaugeTable(
        labels=("portfolio", "figure", "lacks"),
        rows=_gaps,
        gauges=(
            Gauge(
                name="credit_gap_balance_gbp",
                read=figure_in("balance"),
                meaning="The balance that has no part in a figure, for lack of something.",
            ),
        ),
    ),
)
