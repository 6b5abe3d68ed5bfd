"""What can be measured of a group of equity-release loans."""

from functools import partial

import numpy as np

from housetick.books.slicing.measures import Known, Measure, count, money, ratio
from housetick.market.series import Floats, Ints
from housetick.processors.nneg.model.book import to_pence
from housetick.processors.nneg.model.loan_columns import FIGURES
from housetick.processors.nneg.model.loan_prices import PricedLoans

USUAL_MEASURES = (
    "loans",
    "balance",
    "balance_share_pct",
    "indexed_value",
    "weighted_ltv_pct",
    "guarantee_cost",
    "loan_value",
)
_HIGHEST_WEIGHTED_LTV = 100.0
"""In the weighted mean, an LTV counts as at most 10,000%, as it does for mortgages."""


def _figure_in_pence(figure: int, loans: PricedLoans) -> Ints:
    return to_pence(loans.figures[:, figure])


def _of_priced_loans(pounds: Floats, loans: PricedLoans) -> Ints:
    return to_pence(np.where(loans.in_force.priced, pounds, 0))


def _balances_times_ltvs(loans: PricedLoans) -> Ints:
    return _of_priced_loans(loans.balances * np.minimum(loans.ltvs_pct / 100, _HIGHEST_WEIGHTED_LTV), loans)


_PRICED: Known[PricedLoans] = Known(marked=lambda loans: loans.in_force.priced, lacking="no price")
MEASURES: tuple[Measure[PricedLoans], ...] = (
    money("indexed_value", "Indexed value", lambda loans: _of_priced_loans(loans.home_values, loans), _PRICED),
    ratio(
        "weighted_ltv_pct",
        "Weighted LTV",
        part=_balances_times_ltvs,
        whole=lambda loans: loans.balances_pence * loans.in_force.priced,
        known=_PRICED,
    ),
    *(money(name, label, partial(_figure_in_pence, figure), _PRICED) for figure, (name, label) in FIGURES.items()),
    count("unpriced_loans", "Loans with no price", lambda loans: ~loans.in_force.priced),
    money("unpriced_balance", "Balance with no price", lambda loans: loans.balances_pence * ~loans.in_force.priced),
)
