"""Every way of buying or renting one home, side by side: Figures 10, 11 and 13 of the paper."""

from dataclasses import dataclass

from housetick.contracts.records import Given, Price, Rate, Share
from housetick.processors.ownership.model.purchase import SOCIAL_RENT_PCT, Purchase, PurchaserFigures

# These are the paper's figures for 2004-05.
TYPICAL_PRICE = 150_000
MORTGAGE_RATE_PCT = 5.225
MARKET_RENT_PCT = 5.9
SHARED_OWNERS_INCOMES = (19_987, 25_475, 32_000)
"""The lower quartile, median and upper quartile of the incomes of those who bought by shared ownership."""

# Lenders charged more on a shared-ownership lease, and where they made half of the equity loan themselves.
_SHARED_OWNERSHIP_MARGIN_PCT = 0.192
_OPEN_MARKET_MARGIN_PCT = 0.525

_SHARED_OWNERSHIP = "shared ownership 50%"


@dataclass(frozen=True, slots=True, kw_only=True)
class ProductFigures:
    """One product's costs and returns, which mean the same as in `PurchaserFigures`.

    The three incomes are those of shared owners, scaled by this product's first-year cost over theirs.
    """

    product: str
    first_year_cost: float
    total_cost: float
    net_return: float
    incremental_return_pct: float | None
    income_needed: float
    lower_quartile_income: float
    median_income: float
    upper_quartile_income: float


@dataclass(frozen=True, slots=True, kw_only=True)
class Products(Given):
    """The home and the rates on which the products are compared."""

    price: Price = TYPICAL_PRICE
    growth_pct: Rate = 0
    """The yearly growth of house prices, above inflation."""
    mortgage_rate_pct: Rate = MORTGAGE_RATE_PCT
    """The rate for full ownership. Two of the products pay a margin over it."""
    rent_rate_pct: Share = SOCIAL_RENT_PCT
    market_rent_pct: Share = MARKET_RENT_PCT
    incomes: tuple[Price, Price, Price] = SHARED_OWNERS_INCOMES

    def figures(self) -> list[ProductFigures]:
        """Return the figures of each product, in the paper's order."""
        purchases = self._purchases()
        shared_owners_cost = purchases[_SHARED_OWNERSHIP].figures().first_year_cost
        return [
            self._with_incomes(product, purchase.figures(), shared_owners_cost)
            for product, purchase in purchases.items()
        ]

    def _purchases(self) -> dict[str, Purchase]:
        """Describe each product as a purchase. An equity loan (Homebuy) has no rent, and a tenant buys no share."""
        rent = self.rent_rate_pct
        rate = self.mortgage_rate_pct
        return {
            _SHARED_OWNERSHIP: self._purchase(
                share_pct=50, rent_rate_pct=rent, mortgage_rate_pct=rate + _SHARED_OWNERSHIP_MARGIN_PCT
            ),
            "homebuy 75%": self._purchase(share_pct=75, rent_rate_pct=0, mortgage_rate_pct=rate),
            "full ownership": self._purchase(share_pct=100, rent_rate_pct=0, mortgage_rate_pct=rate),
            "open market homebuy 75%": self._purchase(
                share_pct=75, rent_rate_pct=0, mortgage_rate_pct=rate + _OPEN_MARKET_MARGIN_PCT
            ),
            "flexible 25%": self._purchase(share_pct=25, rent_rate_pct=rent, mortgage_rate_pct=rate),
            "flexible 50%": self._purchase(share_pct=50, rent_rate_pct=rent, mortgage_rate_pct=rate),
            "flexible 75%": self._purchase(share_pct=75, rent_rate_pct=rent, mortgage_rate_pct=rate),
            "social rent": self._purchase(share_pct=0, rent_rate_pct=rent, mortgage_rate_pct=0),
            "market rent": self._purchase(share_pct=0, rent_rate_pct=self.market_rent_pct, mortgage_rate_pct=0),
        }

    def _purchase(self, *, share_pct: float, rent_rate_pct: float, mortgage_rate_pct: float) -> Purchase:
        return Purchase(
            price=self.price,
            share_pct=share_pct,
            rent_rate_pct=rent_rate_pct,
            mortgage_rate_pct=mortgage_rate_pct,
            growth_pct=self.growth_pct,
            social_rent_pct=self.rent_rate_pct,
        )

    def _with_incomes(self, product: str, figures: PurchaserFigures, shared_owners_cost: float) -> ProductFigures:
        lower_quartile, median, upper_quartile = self.incomes
        return ProductFigures(
            product=product,
            first_year_cost=figures.first_year_cost,
            total_cost=figures.total_cost,
            net_return=figures.net_return,
            incremental_return_pct=figures.incremental_return_pct,
            income_needed=figures.income_needed,
            lower_quartile_income=lower_quartile * figures.first_year_cost / shared_owners_cost,
            median_income=median * figures.first_year_cost / shared_owners_cost,
            upper_quartile_income=upper_quartile * figures.first_year_cost / shared_owners_cost,
        )
