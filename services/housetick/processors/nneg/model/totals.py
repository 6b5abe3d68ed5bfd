"""A book's guarantees: partial sums in whole pence, which add up across shards, and the totals made from them."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np

from housetick.books.block import Block
from housetick.books.dating import dating_notes
from housetick.books.indexing import IndexTable
from housetick.books.places import REGION_NAMES
from housetick.books.price_age import book_freshness
from housetick.books.sales_notes import method_notes
from housetick.books.sums import Sums, sums_by
from housetick.books.working import explain
from housetick.contracts.market import Freshness, stale_notes
from housetick.contracts.nneg import ExplainedGuarantee, GuaranteeFigures, Guarantees, StressedCost
from housetick.contracts.periods import Period, month_label
from housetick.market.freshness import freshness_of
from housetick.market.market import Market
from housetick.market.series import Ints
from housetick.processors.nneg.model.basis import Basis
from housetick.processors.nneg.model.book import LTV_EDGES_PCT, LoansInForce, Unpriced, to_pence
from housetick.processors.nneg.model.kernel import COST, DEFERMENT, DELTA, FIGURE_COUNT, RATE, VALUE, VEGA
from housetick.processors.nneg.model.pricing import Pricer, expected_exit_years

_AGE_EDGES = (60, 65, 70, 75, 80, 85, 90)
_AGE_NAMES = ("under 60", *(f"{low} to {high - 1}" for low, high in pairwise(_AGE_EDGES)), "90 and over")
_LTV_NAMES = ("up to 20%", *(f"{low} to {high}%" for low, high in pairwise(LTV_EDGES_PCT)), "over 100%")
_REASONS = [reason for reason in Unpriced if reason is not Unpriced.PRICED]

# The columns of every array of sums. Workers send them to each other, so their order must not change.
_LOANS = 0
_BALANCE = 1
_INDEXED_VALUE = 2
_FIRST_FIGURE = 3
"""The kernel's figures start here, in its own order."""
_FIRST_STRESS = _FIRST_FIGURE + FIGURE_COUNT
"""From here on each of the basis's stresses has a column for each of _STRESSED_FIGURES."""
_STRESSED_FIGURES = [COST, VALUE]


def partial_sums(block: Block, table: IndexTable, pricer: Pricer) -> Sums:
    """Price a block of loans, and sum them by age, LTV band, region and reason for having no price."""
    loans = LoansInForce(block, table, pricer)
    columns = _columns_to_sum(loans)

    ltv_bands = np.searchsorted(LTV_EDGES_PCT, columns[_BALANCE] * 100 / np.maximum(loans.indexed.values, 1))
    # A loan with no price is in no LTV band. It is summed in an extra row, which is then dropped.
    no_band = len(_LTV_NAMES)
    by_ltv_band = sums_by(np.where(loans.priced, ltv_bands, no_band), no_band + 1, *columns)
    by_reason = sums_by(loans.unpriced, len(Unpriced), *columns)
    return Sums(
        ages=sums_by(np.digitize(loans.youngest_ages, _AGE_EDGES), len(_AGE_NAMES), *columns),
        ltv_bands=by_ltv_band[:no_band],
        regions=sums_by(loans.indexed.regions, len(REGION_NAMES), *columns),
        unpriced=by_reason[_REASONS],
    )


def summarise(sums: Sums, *, portfolio: str, pricer: Pricer, table: IndexTable, market: Market) -> Guarantees:
    """Turn the sums of a whole book into its result."""
    basis = pricer.basis
    # Every loan is in one region, so the regions add up to the book.
    total = _figures("", sums["regions"].sum(axis=0), basis)
    unpriced_total = _figures("", sums["unpriced"].sum(axis=0), basis)
    price_freshness = book_freshness(sums["regions"][:, _LOANS], table, market)
    footing = pricer.footing
    # The series whose growth is measured may be one that the homes follow. It is then named only once.
    of_prices = [*stale_notes(price_freshness), *method_notes(table.method, market.sales_index)]
    notes = dict.fromkeys([*dating_notes(table, market), *footing.notes, *of_prices])
    followed = {freshness.series for freshness in price_freshness}
    growth_freshness = [freshness for freshness in pricer.linked_growth.freshness if freshness.series not in followed]
    return Guarantees(
        portfolio=portfolio,
        version=market.version,
        as_at=None if table.as_at is None else month_label(table.as_at),
        footing=replace(footing, notes=tuple(notes)),
        loans=total.loans,
        balance=total.balance,
        indexed_value=total.indexed_value,
        guarantee_cost=total.guarantee_cost,
        loan_value=total.loan_value,
        delta=total.delta,
        vega=total.vega,
        rate_sensitivity=total.rate_sensitivity,
        deferment_sensitivity=total.deferment_sensitivity,
        stresses=total.stresses,
        unpriced_loans=unpriced_total.loans,
        unpriced_balance=unpriced_total.balance,
        ages=_groups_with_loans(_AGE_NAMES, sums["ages"], basis),
        ltv_bands=_groups_with_loans(_LTV_NAMES, sums["ltv_bands"], basis),
        regions=_groups_with_loans(REGION_NAMES, sums["regions"], basis),
        unpriced=_groups_with_loans([reason.label for reason in _REASONS], sums["unpriced"], basis),
        freshness=(*price_freshness, *_curve_freshness(pricer, market), *growth_freshness),
    )


def explain_guarantee(loan: Block, *, pricer: Pricer, table: IndexTable, market: Market) -> ExplainedGuarantee:
    """Return the price of a block that holds one loan, with its working."""
    in_force = LoansInForce(loan, table, pricer)
    years = in_force.year_by_year()
    as_row_of_sums = np.concatenate(_columns_to_sum(in_force))
    ages = (in_force.first_ages[0], in_force.second_ages[0])
    return ExplainedGuarantee(
        version=market.version,
        footing=pricer.footing,
        figures=_figures(loan.frame["loan_id"][0], as_row_of_sums, pricer.basis),
        unpriced=Unpriced(in_force.unpriced[0]).label,
        ages=tuple(int(age) for age in ages if not np.isnan(age)),
        expected_exit_years=expected_exit_years(years) if years else None,
        years=years,
        working=explain(loan, table, market),
    )


def _columns_to_sum(loans: LoansInForce) -> list[Ints]:
    """Return what each loan adds to each column of the sums. `_figures` reads them back."""
    counts = np.ones(len(loans.block), np.int64)
    priced_home_values = np.where(loans.priced, loans.indexed.values, 0)
    columns = [counts, to_pence(loans.balances), priced_home_values]
    columns.extend(to_pence(loans.figures()).T)
    for stress in loans.pricer.basis.stresses:
        stressed = loans.figures(stress)[:, _STRESSED_FIGURES]
        columns.extend(to_pence(stressed).T)
    return columns


def _pounds(pence: int) -> float:
    return int(pence) / 100


def _figures(name: str, row: Ints, basis: Basis) -> GuaranteeFigures:
    """Turn one row of sums into a record."""
    figures = row[_FIRST_FIGURE:_FIRST_STRESS]
    stressed = row[_FIRST_STRESS:].reshape(-1, len(_STRESSED_FIGURES))
    stresses = [
        StressedCost(name=stress.name, guarantee_cost=_pounds(cost), loan_value=_pounds(value))
        for stress, (cost, value) in zip(basis.stresses, stressed, strict=True)
    ]
    return GuaranteeFigures(
        name=name,
        loans=int(row[_LOANS]),
        balance=_pounds(row[_BALANCE]),
        indexed_value=_pounds(row[_INDEXED_VALUE]),
        guarantee_cost=_pounds(figures[COST]),
        loan_value=_pounds(figures[VALUE]),
        delta=_pounds(figures[DELTA]),
        vega=_pounds(figures[VEGA]),
        rate_sensitivity=_pounds(figures[RATE]),
        deferment_sensitivity=_pounds(figures[DEFERMENT]),
        stresses=tuple(stresses),
    )


def _groups_with_loans(names: Sequence[str], rows: Ints, basis: Basis) -> tuple[GuaranteeFigures, ...]:
    return tuple(_figures(name, row, basis) for name, row in zip(names, rows, strict=True) if row[_LOANS])


def _curve_freshness(pricer: Pricer, market: Market) -> list[Freshness]:
    """Return how old the curve is. Every term of a curve is of one day, so its first series stands for them all."""
    if pricer.curve is None or pricer.curve.day is None:
        return []
    series = market.series[pricer.curve.series[0]]
    period = Period(series.frequency, series.frequency.ordinal(pricer.curve.day))
    return [freshness_of(series, period, market)]
