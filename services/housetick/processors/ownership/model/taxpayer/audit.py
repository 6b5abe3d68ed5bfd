"""Whether past purchasers could have bought more: 3.9, 3.10 and Figure 17 of the paper."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

from housetick.contracts.records import Given, Money
from housetick.processors.ownership.model.purchase import SOCIAL_RENT_PCT
from housetick.processors.ownership.model.taxpayer.household import DEBT_PAYMENTS, Household, RentRate


@dataclass(frozen=True, slots=True, kw_only=True)
class UsualTerms(Given):
    """What an audit assumes for a sale that has no figure of its own."""

    rent_rate_pct: RentRate = SOCIAL_RENT_PCT
    debt_payments: Money = DEBT_PAYMENTS


@dataclass(frozen=True, slots=True, kw_only=True)
class AuditedSale:
    """One sale, compared with what its purchaser could have afforded."""

    sale: str
    share_pct: float
    largest_share_pct: float
    extra: float
    """How many pounds more of the home the purchaser could have bought."""
    grant_saved: float
    needed_help: bool


@dataclass(frozen=True, slots=True, kw_only=True)
class Sale:
    """The sale of a share of a home to a household."""

    name: str
    household: Household
    share_pct: float
    grant: float | None
    """The grant that was paid for the home, if that is known."""

    def audited(self) -> AuditedSale:
        """Compare the share bought with the largest. As in the paper, each pound more saves a pound of grant."""
        largest = self.household.largest_share()
        value_bought = self.household.price * self.share_pct / 100
        extra = max(round(largest.share_value - value_bought, ndigits=2), 0.0)
        if self.grant is None:
            grant_saved = extra
        elif largest.needs_help:
            grant_saved = min(extra, self.grant)
        else:
            grant_saved = self.grant
        return AuditedSale(
            sale=self.name,
            share_pct=self.share_pct,
            largest_share_pct=largest.share_pct,
            extra=extra,
            grant_saved=grant_saved,
            needed_help=largest.needs_help,
        )


@dataclass(frozen=True, slots=True)
class Audit:
    """How many purchasers could have bought more, and the grant that would then have been saved."""

    sales: int
    could_buy_more: int
    could_buy_more_pct: float
    could_buy_outright: int
    mean_extra: float | None
    """How many pounds more they could have bought, on average among those who could."""
    grant_saved: float

    @classmethod
    def of(cls, sales: Sequence[AuditedSale]) -> Self:
        """Return the totals of some audited sales."""
        extras = [sale.extra for sale in sales if sale.extra]
        return cls(
            sales=len(sales),
            could_buy_more=len(extras),
            could_buy_more_pct=100 * len(extras) / len(sales),
            could_buy_outright=sum(not sale.needed_help for sale in sales),
            mean_extra=math.fsum(extras) / len(extras) if extras else None,
            grant_saved=math.fsum(sale.grant_saved for sale in sales),
        )
