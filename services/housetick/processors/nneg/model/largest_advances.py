"""The paper's own result, on a basis: the most that an index-linked loan can lend, at once or in instalments."""

import numpy as np

from housetick.contracts.choices import Advance
from housetick.contracts.nneg import BASIS_POINTS, LargestAdvance
from housetick.market.series import Floats
from housetick.processors.nneg.model.linked_loan import LinkedLoan, Outlook

_DECIMALS = 6
"""The last digits of a root depend on the kind of CPU, so results are rounded well short of them."""


def largest_advances(
    *, ages: tuple[int, ...], charge_pct: float, running: Floats, outlook: Outlook, home_value: float | None = None
) -> tuple[LargestAdvance, ...]:
    """Return the largest lump sum, and the largest advance in instalments, for one couple or borrower.

    `running` is the chance that their loan is still running after 0, 1, 2... years.
    """
    advances = []
    for advance in Advance:
        loan = LinkedLoan(advance=advance, charge=charge_pct / 100, exit_chances=-np.diff(running), outlook=outlook)
        premium = loan.breakeven_premium()
        share = None if premium is None else loan.largest_advance(premium)
        advances.append(
            LargestAdvance(
                ages=ages,
                advance=advance,
                charge_pct=charge_pct,
                index_growth_pct=round(outlook.index_growth * 100, _DECIMALS),
                expected_exit_years=round(loan.expected_exit_years, _DECIMALS),
                breakeven_premium_bp=None if premium is None else round(premium * BASIS_POINTS, _DECIMALS),
                largest_advance_pct=None if share is None else round(share * 100, _DECIMALS),
                amount=None if share is None or home_value is None else round(share * home_value, 2),
            )
        )
    return tuple(advances)
