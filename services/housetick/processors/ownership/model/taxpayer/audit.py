"""Whether past purchasers could have bought more: 3.9, 3.10 and Figure 17 of the paper."""

import math
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Self

from housetick.contracts.errors import InputError
from housetick.contracts.records import Given, Money
from housetick.processors.ownership.model.purchase import SOCIAL_RENT_PCT
from housetick.processors.ownership.model.taxpayer.household import DEBT_PAYMENTS, Household, RentRate

ALL_PRODUCTS = "all"
"""The product of sales that are not told apart by product."""


@dataclass(frozen=True, slots=True, kw_only=True)
class UsualTerms(Given):
    """What an audit assumes for a sale that has no figure of its own."""

    rent_rate_pct: RentRate = SOCIAL_RENT_PCT
    debt_payments: Money = DEBT_PAYMENTS


@dataclass(frozen=True, slots=True, kw_only=True)
class AuditedSale:
    """One sale, compared with what its purchaser could have afforded. With no income, that comparison is None."""

    sale: str
    share_pct: float
    largest_share_pct: float | None = None
    extra: float | None = None
    """How many pounds more of the home the purchaser could have bought."""
    grant_saved: float | None = None
    needed_help: bool | None = None
    product: str = ALL_PRODUCTS


@dataclass(frozen=True, slots=True, kw_only=True)
class Sale:
    """The sale of a share of a home to a household."""

    name: str
    household: Household | None
    """This is None if the household's income is not known."""
    share_pct: float
    grant: float | None
    """The grant that was paid for the home, if that is known."""
    product: str = ALL_PRODUCTS

    def audited(self) -> AuditedSale:
        """Compare the share bought with the largest. As in the paper, each pound more saves a pound of grant."""
        if self.household is None:
            return AuditedSale(sale=self.name, share_pct=self.share_pct, product=self.product)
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
            product=self.product,
        )


@dataclass(frozen=True, slots=True, kw_only=True)
class _Tally:
    """The counts and sums of some audited sales."""

    with_income: int
    could_buy_more: int
    extra: float
    grant_saved: float

    @classmethod
    def of(cls, sales: Sequence[AuditedSale]) -> Self:
        extras = [sale.extra for sale in sales if sale.extra is not None]
        return cls(
            with_income=len(extras),
            could_buy_more=sum(extra > 0 for extra in extras),
            extra=math.fsum(extras),
            grant_saved=math.fsum(sale.grant_saved for sale in sales if sale.grant_saved is not None),
        )

    @property
    def mean_extra(self) -> float | None:
        return self.extra / self.could_buy_more if self.could_buy_more else None


@dataclass(frozen=True, slots=True, kw_only=True)
class ProductAudit:
    """One product's row of the paper's Figure 17. Its fields mean the same as in `Audit`.

    If none of the product's sales has an income, nothing is known of its purchasers, and those figures are None.
    """

    product: str
    sales: int
    without_income: int
    could_buy_more: int | None = None
    could_buy_more_pct: float | None = None
    mean_extra: float | None = None
    grant_saved: float | None = None
    sales_in_year: int
    could_buy_more_in_year: float | None = None
    grant_saved_in_year: float | None = None


def _audit_product(product: str, sales: Sequence[AuditedSale], *, sales_in_year: int) -> ProductAudit:
    """Take the sales of a product that have an income to be a fair sample of all its sales in the year."""
    tally = _Tally.of(sales)
    if not tally.with_income:
        return ProductAudit(product=product, sales=len(sales), without_income=len(sales), sales_in_year=sales_in_year)
    scale = sales_in_year / tally.with_income
    return ProductAudit(
        product=product,
        sales=len(sales),
        without_income=len(sales) - tally.with_income,
        could_buy_more=tally.could_buy_more,
        could_buy_more_pct=100 * tally.could_buy_more / tally.with_income,
        mean_extra=tally.mean_extra,
        grant_saved=tally.grant_saved,
        sales_in_year=sales_in_year,
        could_buy_more_in_year=tally.could_buy_more * scale,
        grant_saved_in_year=tally.grant_saved * scale,
    )


@dataclass(frozen=True, slots=True)
class Audit:
    """How many purchasers could have bought more, and the grant that would then have been saved.

    The figures whose names say "in year" are scaled up to the year's sales, product by product. The others are of the
    sales that were audited.
    """

    sales: int
    could_buy_more: int
    could_buy_more_pct: float
    """`could_buy_more`, as a percentage of the sales that have an income."""
    could_buy_outright: int
    mean_extra: float | None
    """How many pounds more they could have bought, on average among those who could."""
    grant_saved: float
    without_income: int = 0
    """The number of sales whose income is not known. They cannot be tested, and they count among the year's sales."""
    sales_in_year: int | None = None
    unscaled_sales: int = 0
    """The year's sales that the figures below leave out, because no sale of their product has an income."""
    could_buy_more_in_year: float | None = None
    could_buy_more_in_year_pct: float | None = None
    mean_extra_in_year: float | None = None
    grant_saved_in_year: float | None = None
    products: tuple[ProductAudit, ...] = ()

    @classmethod
    def of(cls, sales: Sequence[AuditedSale], sales_in_year: Mapping[str, int] | None = None) -> Self:
        """Return the totals of some audited sales.

        `sales_in_year` gives the number of the year's sales by product. A product that it omits had only these.
        """
        tally = _Tally.of(sales)
        if not tally.with_income:
            raise InputError("No sale has an income, so there is nothing to audit.")
        products = _audit_products(sales, sales_in_year or {})

        all_in_year = sum(product.sales_in_year for product in products)
        unscaled = sum(product.sales_in_year for product in products if product.could_buy_more is None)
        could_buy_more_in_year = math.fsum(product.could_buy_more_in_year or 0 for product in products)
        extra_in_year = math.fsum(
            product.mean_extra * product.could_buy_more_in_year
            for product in products
            if product.mean_extra and product.could_buy_more_in_year
        )
        return cls(
            sales=len(sales),
            could_buy_more=tally.could_buy_more,
            could_buy_more_pct=100 * tally.could_buy_more / tally.with_income,
            could_buy_outright=sum(sale.needed_help is False for sale in sales),
            mean_extra=tally.mean_extra,
            grant_saved=tally.grant_saved,
            without_income=len(sales) - tally.with_income,
            sales_in_year=all_in_year,
            unscaled_sales=unscaled,
            could_buy_more_in_year=could_buy_more_in_year,
            could_buy_more_in_year_pct=100 * could_buy_more_in_year / (all_in_year - unscaled),
            mean_extra_in_year=extra_in_year / could_buy_more_in_year if could_buy_more_in_year else None,
            grant_saved_in_year=math.fsum(product.grant_saved_in_year or 0 for product in products),
            products=products,
        )


def _audit_products(sales: Sequence[AuditedSale], sales_in_year: Mapping[str, int]) -> tuple[ProductAudit, ...]:
    """Return the audit of each product, in alphabetical order."""
    sales_by_product = defaultdict(list)
    for sale in sales:
        sales_by_product[sale.product].append(sale)
    audits = []
    for product in sorted(sales_by_product, key=str.casefold):
        its_sales = sales_by_product[product]
        audits.append(_audit_product(product, its_sales, sales_in_year=sales_in_year.get(product, len(its_sales))))
    return tuple(audits)
