"""The grant that a landlord needs for a shared-ownership home: Part 4 of the National Audit Office's note."""

from dataclasses import dataclass, replace
from typing import Annotated

from pydantic import Field

from housetick.contracts.records import Given, Money, Price, Share


@dataclass(frozen=True, slots=True)
class GrantFigures:
    """For one home, but for the total. Below zero, the requirement is what the landlord could pay back."""

    grant_requirement: float
    sale_receipt: float
    retained_value: float
    construction_surplus: float
    funding_ratio_pct: float | None
    excess_grant: float | None
    total_excess_grant: float | None


@dataclass(frozen=True, slots=True)
class Development(Given):
    value: Price
    cost: Money
    share_pct: Share
    rent_rate_pct: Share
    borrowing_rate_pct: Annotated[float, Field(ge=0.001, le=40)]
    grant_paid: Money | None = None
    homes: Annotated[int, Field(ge=1, le=10**8)] = 1

    def figures(self) -> GrantFigures:
        """At the requirement, the first year's rent just pays the landlord's interest."""
        receipt = self.value * self.share_pct / 100
        retained = self.value - receipt
        needed = self.cost - receipt - retained * self.rent_rate_pct / self.borrowing_rate_pct
        found = GrantFigures(needed, receipt, retained, self.value - self.cost, None, None, None)
        if (paid := self.grant_paid) is None:
            return found
        ratio = 100 * paid / retained if retained else None
        return replace(
            found, funding_ratio_pct=ratio, excess_grant=paid - needed, total_excess_grant=(paid - needed) * self.homes
        )
