"""The grant that is saved when social tenants buy: 3.17 to 3.20 of the paper."""

from dataclasses import dataclass
from typing import Annotated

from pydantic import Field

from housetick.contracts.records import Given, Money


@dataclass(frozen=True, slots=True, kw_only=True)
class HomesFreed(Given):
    """The social homes that tenants free by buying. Each would otherwise need `grant` to build."""

    homes: Annotated[int, Field(ge=0, le=10**8)]
    grant: Money

    @property
    def saving(self) -> float:
        return self.homes * self.grant
