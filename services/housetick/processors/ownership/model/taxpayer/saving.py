"""The grant that is saved when social tenants buy: 3.17 to 3.20 of the paper."""

from dataclasses import dataclass
from typing import Annotated

from pydantic import Field

from housetick.contracts.records import Given, Money


@dataclass(frozen=True, slots=True, kw_only=True)
class Saving:
    """What the taxpayer saves when social tenants buy. The last two are None unless the cost of helping is known."""

    saving: float
    """The gross saving, as in the paper's Figure 20: the grant for the social homes that need not be built."""
    ownership_cost: float | None
    """The grant that helps the tenants to buy."""
    net_saving: float | None
    """The gross saving less that cost, as in the paper's 3.19. Below zero, the help costs more than it saves."""


@dataclass(frozen=True, slots=True, kw_only=True)
class HomesFreed(Given):
    """The social homes that tenants free by buying. Each would otherwise need `grant` to build."""

    homes: Annotated[int, Field(ge=0, le=10**8)]
    grant: Money
    ownership_grant: Money | None = None
    """The grant for each low-cost home that a tenant buys."""

    @property
    def saving(self) -> float:
        return self.homes * self.grant

    def figures(self) -> Saving:
        """Return the saving before and after the cost of helping the tenants to buy."""
        if self.ownership_grant is None:
            return Saving(saving=self.saving, ownership_cost=None, net_saving=None)
        cost = self.homes * self.ownership_grant
        return Saving(saving=self.saving, ownership_cost=cost, net_saving=self.saving - cost)
