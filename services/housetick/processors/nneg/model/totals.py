"""A book's guarantees: partial sums in pence that add up, and the totals made from them."""

from dataclasses import fields, replace
from itertools import pairwise
from typing import Any

import numpy as np

from housetick.books.block import REGION_NAMES, Block
from housetick.books.indexing import IndexTable
from housetick.books.price_age import book_freshness
from housetick.books.sums import Sums, sums_by
from housetick.books.working import explain
from housetick.contracts.errors import InputError
from housetick.contracts.market import Freshness, stale_notes
from housetick.contracts.nneg import ExplainedGuarantee, GuaranteeFigures, Guarantees, StressedCost
from housetick.contracts.periods import Period, month_label
from housetick.market.freshness import freshness_of
from housetick.market.market import Market
from housetick.market.series import Floats, Ints
from housetick.processors.nneg.model.basis import Basis
from housetick.processors.nneg.model.book import InForce, Unpriced
from housetick.processors.nneg.model.kernel import COST, VALUE
from housetick.processors.nneg.model.pricing import Pricer, expected_exit

_AGES = (60, 65, 70, 75, 80, 85, 90)
_AGE_NAMES = ("under 60", *(f"{low} to {high - 1}" for low, high in pairwise(_AGES)), "90 and over")
_LTVS = (20, 30, 40, 50, 60, 80, 100)
_LTV_NAMES = ("up to 20%", *(f"{low} to {high}%" for low, high in pairwise(_LTVS)), "over 100%")
_LOANS = 0
"""The column of a sum that counts its loans."""
_LARGEST = 1e11
"""Pounds. No loan counts for more in a sum, so that one mistyped balance cannot overflow it."""


def _pence(pounds: Floats) -> Ints:
    if np.isnan(pounds).any():
        raise InputError("A loan's price is not a number. Check the day, the curve and the basis's rates.")
    return np.asarray(np.rint(np.clip(pounds, -_LARGEST, _LARGEST) * 100), dtype=np.int64)


def _columns(loans: InForce) -> list[Ints]:
    """In the order of GuaranteeFigures."""
    stressed = (loans.figures(stress)[:, [COST, VALUE]] for stress in loans.pricer.basis.stresses)
    money = (column for figures in (loans.figures(), *stressed) for column in _pence(figures).T)
    return [np.ones(len(loans.block), np.int64), _pence(loans.balances), loans.indexed.values * loans.priced, *money]


def partial_sums(block: Block, table: IndexTable, pricer: Pricer) -> Sums:
    loans = InForce(block, table, pricer)
    columns = _columns(loans)
    ltv_bands = np.searchsorted(_LTVS, columns[1] * 100 / np.maximum(loans.indexed.values, 1))
    return Sums(
        ages=sums_by(np.digitize(np.fmin(loans.ages[0], loans.ages[1]), _AGES), len(_AGE_NAMES), *columns),
        ltv_bands=sums_by(np.where(loans.priced, ltv_bands, len(_LTV_NAMES)), len(_LTV_NAMES) + 1, *columns)[:-1],
        regions=sums_by(loans.indexed.regions, len(REGION_NAMES), *columns),
        unpriced=sums_by(loans.unpriced, len(Unpriced), *columns)[1:],
    )


def _figures(name: str, row: Ints, basis: Basis) -> GuaranteeFigures:
    balance, home, cost, value, delta, vega, rate, deferment, *rest = (int(pence) / 100 for pence in row[1:])
    stresses = tuple(map(StressedCost, (stress.name for stress in basis.stresses), rest[::2], rest[1::2]))
    return GuaranteeFigures(name, int(row[0]), balance, home, cost, value, delta, vega, rate, deferment, stresses)


def summarise(sums: Sums, pricer: Pricer, portfolio: str, table: IndexTable, market: Market) -> Guarantees:
    names = {
        "ages": _AGE_NAMES,
        "ltv_bands": _LTV_NAMES,
        "regions": REGION_NAMES,
        "unpriced": [reason.label for reason in Unpriced if reason],
    }
    splits: dict[str, Any] = {
        split: tuple(_figures(name, row, pricer.basis) for name, row in zip(labels, sums[split], strict=True) if row[0])
        for split, labels in names.items()
    }
    total, unpriced = (_figures("", sums[split].sum(axis=0), pricer.basis) for split in ("regions", "unpriced"))
    prices = book_freshness(sums["regions"][:, _LOANS], table, market)
    return Guarantees(
        portfolio=portfolio,
        version=market.version,
        as_at=None if table.as_at is None else month_label(table.as_at),
        footing=replace(pricer.footing, notes=(*pricer.footing.notes, *stale_notes(prices))),
        **{field.name: getattr(total, field.name) for field in fields(total)[1:]},
        unpriced_loans=unpriced.loans,
        unpriced_balance=unpriced.balance,
        **splits,
        freshness=(*prices, *_curve_freshness(pricer, market)),
    )


def _curve_freshness(pricer: Pricer, market: Market) -> list[Freshness]:
    """Every term of a curve is of one day, so any of them stands for it."""
    if pricer.curve is None or pricer.curve.day is None:
        return []
    series = market.series[pricer.curve.series[0]]
    return [freshness_of(series, Period(series.frequency, series.frequency.ordinal(pricer.curve.day)), market)]


def explain_guarantee(loan: Block, table: IndexTable, pricer: Pricer, market: Market) -> ExplainedGuarantee:
    in_force = InForce(loan, table, pricer)
    years = in_force.year_by_year()
    return ExplainedGuarantee(
        version=market.version,
        footing=pricer.footing,
        figures=_figures(loan.frame["loan_id"][0], np.concatenate(_columns(in_force)), pricer.basis),
        unpriced=Unpriced(in_force.unpriced[0]).label,
        ages=tuple(int(age) for age in in_force.ages[:, 0] if not np.isnan(age)),
        expected_exit_years=expected_exit(years) if years else None,
        years=years,
        working=explain(loan, table, market),
    )
