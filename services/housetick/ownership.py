"""Low-cost home ownership as Python functions, from the National Audit Office's paper of 2006.

Rates and shares are in percent. A table may be a file's path or a data frame. A figure that is missing or out of range
raises InputError, and each note about a table is a HousetickWarning.
"""

from collections.abc import Mapping, Sequence

import pandas as pd

from housetick.contracts.choices import DateOrder, DecimalMark
from housetick.contracts.errors import InputError
from housetick.contracts.keywords import REQUIRED, from_keywords
from housetick.contracts.ownership import SchemeFigures, Surplus
from housetick.processors.ownership.model.landlord import Development, GrantFigures
from housetick.processors.ownership.model.products import (
    MARKET_RENT_PCT,
    MORTGAGE_RATE_PCT,
    SHARED_OWNERS_INCOMES,
    TYPICAL_PRICE,
    Products,
)
from housetick.processors.ownership.model.purchase import (
    INFLATION_PCT,
    SOCIAL_RENT_PCT,
    TERM_YEARS,
    Purchase,
    PurchaserFigures,
)
from housetick.processors.ownership.model.register import INTEREST_PCT
from housetick.processors.ownership.model.taxpayer import (
    DEBT_PAYMENTS,
    Audit,
    Demand,
    HomesFreed,
    Household,
    LargestShare,
    Saving,
    UsualTerms,
)
from housetick.processors.ownership.operations import from_figures, from_indices, from_tables
from housetick.readers.frames import (
    FileOrDictionary,
    FileOrFrame,
    FilesOrFrames,
    definition_request,
    market_request,
    notes_as_warnings,
    table_input,
)
from housetick.readers.tables import ReadOptions

__all__ = [
    "audit",
    "demand",
    "grant",
    "largest_share",
    "net_saving",
    "products",
    "purchaser",
    "saving",
    "scheme",
    "staircasing",
]
__path__: list[str] = []
"""This lets the import paths that were published under this module be found. See contracts/old_paths.py."""


def purchaser(
    *,
    price: float = REQUIRED,
    share_pct: float = REQUIRED,
    rent_rate_pct: float = REQUIRED,
    mortgage_rate_pct: float = REQUIRED,
    growth_pct: float = 0,
    years: int = TERM_YEARS,
    inflation_pct: float = INFLATION_PCT,
    social_rent_pct: float = SOCIAL_RENT_PCT,
) -> PurchaserFigures:
    """Return the costs and returns of buying a share of a home, and the income needed.

    `price` is for the whole home, and rent is paid on the part that is not bought. `growth_pct` is the yearly growth of
    house prices above inflation. `social_rent_pct` is what it is worth to live in the home for a year.
    """
    request = from_keywords(
        Purchase,
        price=price,
        share_pct=share_pct,
        rent_rate_pct=rent_rate_pct,
        mortgage_rate_pct=mortgage_rate_pct,
        growth_pct=growth_pct,
        years=years,
        inflation_pct=inflation_pct,
        social_rent_pct=social_rent_pct,
    )
    return from_figures.purchaser(request)


def products(
    *,
    price: float = TYPICAL_PRICE,
    growth_pct: float = 0,
    mortgage_rate_pct: float = MORTGAGE_RATE_PCT,
    rent_rate_pct: float = SOCIAL_RENT_PCT,
    market_rent_pct: float = MARKET_RENT_PCT,
    incomes: Sequence[float] = SHARED_OWNERS_INCOMES,
) -> pd.DataFrame:
    """Return a row for each way of buying or renting one home. The defaults are the paper's, for 2004-05.

    `mortgage_rate_pct` is the rate for full ownership. `incomes` are the three quartiles of shared owners' incomes.
    """
    request = from_keywords(
        Products,
        price=price,
        growth_pct=growth_pct,
        mortgage_rate_pct=mortgage_rate_pct,
        rent_rate_pct=rent_rate_pct,
        market_rent_pct=market_rent_pct,
        incomes=incomes,
    )
    return pd.DataFrame(from_figures.products(request)).set_index("product")


def largest_share(
    *,
    price: float = REQUIRED,
    income: float = REQUIRED,
    joint: bool = False,
    savings: float = 0,
    rent_rate_pct: float = SOCIAL_RENT_PCT,
    debt_payments: float = DEBT_PAYMENTS,
) -> LargestShare:
    """Return the largest share of a home that a household can afford.

    `income` and `debt_payments` are for a year. `joint` says that two people earn the income.
    """
    request = from_keywords(
        Household,
        price=price,
        income=income,
        joint=joint,
        savings=savings,
        rent_rate_pct=rent_rate_pct,
        debt_payments=debt_payments,
    )
    return from_figures.largest_share(request)


def saving(*, homes: int = REQUIRED, grant: float = REQUIRED) -> float:
    """Return the gross grant saved when social tenants buy, and so free `homes` that would each need `grant`."""
    return from_figures.saving(from_keywords(HomesFreed, homes=homes, grant=grant)).saving


def net_saving(*, homes: int = REQUIRED, grant: float = REQUIRED, ownership_grant: float = REQUIRED) -> Saving:
    """Return the gross saving, the cost of helping the tenants to buy, and the net saving.

    `grant` is for each new social home, and `ownership_grant` is for each low-cost home that a tenant buys.
    """
    if ownership_grant is REQUIRED:
        raise InputError("ownership_grant: Field required. Without it, `saving` gives the gross saving.")
    return from_figures.saving(from_keywords(HomesFreed, homes=homes, grant=grant, ownership_grant=ownership_grant))


def grant(
    *,
    value: float = REQUIRED,
    cost: float = REQUIRED,
    share_pct: float = REQUIRED,
    rent_rate_pct: float = REQUIRED,
    borrowing_rate_pct: float = REQUIRED,
    grant_paid: float | None = None,
    homes: int = 1,
) -> GrantFigures:
    """Return the grant that a landlord needs for a home, and the excess of `grant_paid` over that.

    `value`, `cost` and `grant_paid` are for one home. `share_pct` is the share that is sold.
    """
    request = from_keywords(
        Development,
        value=value,
        cost=cost,
        share_pct=share_pct,
        rent_rate_pct=rent_rate_pct,
        borrowing_rate_pct=borrowing_rate_pct,
        grant_paid=grant_paid,
        homes=homes,
    )
    return from_figures.grant(request)


def audit(
    sales: FileOrFrame,
    *,
    rent_rate_pct: float = SOCIAL_RENT_PCT,
    debt_payments: float = DEBT_PAYMENTS,
    decimal_mark: DecimalMark | str | None = None,
    sales_in_year: Mapping[str, int] | None = None,
) -> tuple[Audit, pd.DataFrame]:
    """Find which purchasers could have bought more. Return the totals, with each product's, and a row for each sale.

    `rent_rate_pct` and `debt_payments` serve for a sale that has none of its own. `sales_in_year` gives the number of
    each product's sales in the year, to which its figures are scaled. By default, that is its number in the table.
    """
    request = from_tables.AuditRequest(
        sales=table_input(sales, "sales"),
        read_options=from_keywords(ReadOptions, decimal_mark=decimal_mark),
        usual=from_keywords(UsualTerms, rent_rate_pct=rent_rate_pct, debt_payments=debt_payments),
        sales_in_year=sales_in_year or {},
    )
    with notes_as_warnings() as say:
        result = from_tables.audit(request, say)
    audited = pd.DataFrame(result.sales)
    if result.totals.without_income:
        # A plain column of booleans cannot hold a gap.
        audited = audited.astype({"needed_help": "boolean"})
    return result.totals, audited


def demand(
    lettings: FileOrFrame,
    *,
    quartiles: Mapping[str, float] | None = None,
    grant: float | None = None,
    decimal_mark: DecimalMark | str | None = None,
    ownership_grant: float | None = None,
) -> Demand:
    """Return how many of the tenants in a table of new social lettings could buy: in all, by region and by income.

    `quartiles` gives the lower quartile of purchasers' incomes by region, in place of the paper's. `grant` is what a
    new social home needs, and gives the saving. `ownership_grant` is what a low-cost home needs, and gives the net
    saving.
    """
    request = from_tables.DemandRequest(
        lettings=table_input(lettings, "lettings"),
        read_options=from_keywords(ReadOptions, decimal_mark=decimal_mark),
        quartiles=quartiles or {},
        grant=grant,
        ownership_grant=ownership_grant,
    )
    with notes_as_warnings() as say:
        return from_tables.demand(request, say)


def staircasing(
    register: FileOrFrame,
    index: FilesOrFrames,
    *,
    staircasing_pct: float = REQUIRED,
    interest_pct: float = INTEREST_PCT,
    price_series: str = "",
    geography: FilesOrFrames = (),
    accept_doubtful: bool = False,
    date_order: DateOrder | str | None = None,
    decimal_mark: DecimalMark | str | None = None,
    as_at: str = "",
) -> Surplus:
    """Return a landlord's surplus on a register of retained shares, of which `staircasing_pct` are bought each year.

    `interest_pct` carries past receipts to today. `price_series` names a series to follow in place of the UK House
    Price Index, with {area} for each area. `date_order` and `decimal_mark` say how the register is written. `as_at`
    is a month or a quarter, after which prices and shares are left out.
    """
    terms = from_keywords(
        from_indices.StaircasingTerms,
        staircasing_pct=staircasing_pct,
        interest_pct=interest_pct,
        price_series=price_series,
        as_at=as_at,
    )
    request = from_indices.StaircasingRequest(
        name="register",
        register=table_input(register, "register"),
        read_options=from_keywords(ReadOptions, date_order=date_order, decimal_mark=decimal_mark),
        terms=terms,
        market=market_request(index=index, geography=geography, accept_doubtful=accept_doubtful),
    )
    with notes_as_warnings() as say:
        return from_indices.staircasing(request, say)


def scheme(
    definition: FileOrDictionary,
    index: FilesOrFrames,
    *,
    name: str | None = None,
    geography: FilesOrFrames = (),
    accept_doubtful: bool = False,
) -> SchemeFigures:
    """Return a scheme's figures at the latest prices, costs and rates in `index`.

    `definition` is a TOML file's path, or a dictionary of a scheme's keys. `name` picks one of a file's schemes.
    """
    request = from_indices.SchemeRequest(
        definition=definition_request(definition, name),
        market=market_request(index=index, geography=geography, accept_doubtful=accept_doubtful),
    )
    with notes_as_warnings() as say:
        return from_indices.scheme(request, say)
