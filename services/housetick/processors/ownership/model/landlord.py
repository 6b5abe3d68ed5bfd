"""The grant that a landlord needs for a shared-ownership home: Part 4 of the National Audit Office's paper."""

from dataclasses import dataclass
from typing import Annotated

from pydantic import Field

from housetick.contracts.records import Given, Money, Price, Share

BorrowingRate = Annotated[float, Field(ge=0.001, le=40)]
"""The grant requirement divides by this rate, so it cannot be zero."""
Homes = Annotated[int, Field(ge=1, le=10**8)]


@dataclass(frozen=True, slots=True)
class GrantFigures:
    """The landlord's figures for one home. The last three are None unless the grant paid is known."""

    grant_requirement: float
    """The grant at which the first year's rent just pays the interest. Below zero, the landlord could pay back."""
    sale_receipt: float
    retained_value: float
    """The value of the share that the landlord keeps."""
    construction_surplus: float
    """The home's value, less its cost."""
    funding_ratio_pct: float | None
    """The grant paid, as a percentage of the retained value."""
    excess_grant: float | None
    """The grant paid, less the requirement."""
    total_excess_grant: float | None
    """The excess grant on all the homes together."""


@dataclass(frozen=True, slots=True, kw_only=True)
class Development(Given):
    """Homes that a landlord provides, and sells a share of. Each amount is for one home."""

    value: Price
    cost: Money
    """The cost of providing the home, with land and fees."""
    share_pct: Share
    """The share that is sold."""
    rent_rate_pct: Share
    borrowing_rate_pct: BorrowingRate
    grant_paid: Money | None = None
    homes: Homes = 1

    def figures(self) -> GrantFigures:
        """Return the grant that is needed, and compare it with the grant paid, as in the paper's Figures 29 and 30."""
        sale_receipt = self.value * self.share_pct / 100
        retained_value = self.value - sale_receipt
        loan_that_rent_supports = retained_value * self.rent_rate_pct / self.borrowing_rate_pct
        grant_requirement = self.cost - sale_receipt - loan_that_rent_supports

        funding_ratio_pct = None
        excess_grant = None
        total_excess_grant = None
        if self.grant_paid is not None:
            excess_grant = self.grant_paid - grant_requirement
            total_excess_grant = excess_grant * self.homes
            if retained_value:
                funding_ratio_pct = 100 * self.grant_paid / retained_value

        return GrantFigures(
            grant_requirement=grant_requirement,
            sale_receipt=sale_receipt,
            retained_value=retained_value,
            construction_surplus=self.value - self.cost,
            funding_ratio_pct=funding_ratio_pct,
            excess_grant=excess_grant,
            total_excess_grant=total_excess_grant,
        )
