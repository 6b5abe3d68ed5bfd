"""What can be measured of a group of mortgages.

An amount that belongs to a home, such as its value, is shared among its parts by balance. So the home counts once
however its parts are grouped, and the groups add up exactly to the book's own totals.
"""

from collections.abc import Callable

import numpy as np

from housetick.books.slicing.measures import Amount, Known, Measure, count, money, ratio
from housetick.contracts.risk import EXPECTED_LOSS
from housetick.market.panel import Flags
from housetick.market.series import Ints
from housetick.processors.portfolio.model.loan_values import ValuedHomes, ValuedLoans

_Measure = Measure[ValuedLoans]

USUAL_MEASURES = ("loans", "balance", "balance_share_pct", "indexed_value", "weighted_ltv_pct")


def _shared(pence_by_home: Callable[[ValuedHomes], Ints]) -> Amount[ValuedLoans]:
    return lambda loans: loans.block.shared_among_parts(pence_by_home(loans.homes))


def _on_homes(marked: Callable[[ValuedHomes], Flags]) -> Amount[ValuedLoans]:
    return lambda loans: loans.block.of_each_loans_home(marked(loans.homes))


def _balance_of(marked: Amount[ValuedLoans]) -> Amount[ValuedLoans]:
    def balances(loans: ValuedLoans) -> Ints:
        is_marked = marked(loans)
        return loans.balances_pence if is_marked.all() else loans.balances_pence * is_marked

    return balances


_VALUED: Known[ValuedLoans] = Known(marked=lambda loans: loans.valued, lacking="no value")
_HAS_A_VALUATION = Known(marked=_on_homes(lambda homes: homes.block.column("valuation") > 0), lacking="no valuation")
HAS_EXPECTED_LOSS = Known(
    marked=_on_homes(lambda homes: homes.has_expected_loss), lacking="no value or no probability of default"
)
_UNVALUED = _on_homes(lambda homes: ~homes.valued)
_NEGATIVE = _on_homes(lambda homes: homes.in_negative_equity)
_DUE = _on_homes(lambda homes: homes.reasons_due > 0)
EXPECTED_LOSSES = _shared(lambda homes: homes.expected_losses)

OF_EVERY_VALUATION: tuple[_Measure, ...] = (
    money("valuation", "Last valuations", _shared(lambda homes: homes.block.column("valuation")), _HAS_A_VALUATION),
    money("indexed_value", "Indexed value", _shared(lambda homes: homes.values), _VALUED),
    ratio(
        "weighted_ltv_pct",
        "Weighted LTV",
        part=_shared(lambda homes: homes.balances_times_ltvs),
        whole=_balance_of(_VALUED.marked),
        known=_VALUED,
    ),
    ratio(
        "aggregate_ltv_pct",
        "Aggregate LTV",
        part=_shared(lambda homes: homes.secured * homes.valued),
        whole=_shared(lambda homes: homes.owned.astype(np.int64) * homes.valued),
        known=_VALUED,
    ),
    count("negative_equity_loans", "Loans in negative equity", _NEGATIVE, _VALUED),
    money("negative_equity_balance", "Balance in negative equity", _balance_of(_NEGATIVE), _VALUED),
    money("shortfall", "Lending not covered by value", _shared(lambda homes: homes.shortfalls), _VALUED),
    count("unvalued_loans", "Loans with no value", _UNVALUED),
    money("unvalued_balance", "Balance with no value", _balance_of(_UNVALUED)),
    count("due_loans", "Loans due a revaluation", _DUE),
    money("due_balance", "Balance due a revaluation", _balance_of(_DUE)),
)

OF_A_SCENARIO: tuple[_Measure, ...] = (
    money("sale_shortfall", "Shortfall on a forced sale", _shared(lambda homes: homes.sale_shortfalls), _VALUED),
    money(EXPECTED_LOSS, "Expected loss", EXPECTED_LOSSES, HAS_EXPECTED_LOSS),
    count(
        "loans_short",
        "Loans that a forced sale would not repay",
        _on_homes(lambda homes: homes.sale_shortfalls > 0),
        _VALUED,
    ),
)
