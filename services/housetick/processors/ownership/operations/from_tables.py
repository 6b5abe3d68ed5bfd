"""The operations on a table of sales or of lettings."""

from collections import Counter
from collections.abc import Callable, Mapping
from dataclasses import dataclass

from housetick.processors.ownership.model.taxpayer import Audit, AuditedSale, Demand, UsualTerms
from housetick.processors.ownership.readers.lettings_file import read_lettings
from housetick.processors.ownership.readers.sales_file import read_sales
from housetick.processors.ownership.readers.sales_in_year import read_sales_in_year
from housetick.readers.inputs import TableInput, open_input
from housetick.readers.tables import ReadOptions


@dataclass(frozen=True, slots=True, kw_only=True)
class AuditRequest:
    """A table of sales to audit."""

    sales: TableInput
    read_options: ReadOptions
    usual: UsualTerms
    sales_in_year: Mapping[str, int | str]
    """The number of the year's sales, for each product of which the table holds only a sample."""


@dataclass(frozen=True, slots=True, kw_only=True)
class AuditResult:
    """An audit's totals, and the figures of each sale."""

    totals: Audit
    sales: list[AuditedSale]


def audit(request: AuditRequest, say: Callable[[str], None]) -> AuditResult:
    """Find which purchasers could have bought more, and the grant that would then have been saved."""
    document = open_input(request.sales, request.read_options)
    audited = [sale.audited() for sale in read_sales(document, request.usual, say)]
    sales_in_file = Counter(sale.product for sale in audited)
    sales_in_year = read_sales_in_year(request.sales_in_year, sales_in_file=sales_in_file, say=say)
    totals = Audit.of(audited, sales_in_year)
    for product in totals.products:
        if product.could_buy_more is None:
            say(
                f'No sale of "{product.product}" has an income, so the figures for the year leave out its '
                f"{product.sales_in_year:,}."
            )
    return AuditResult(totals=totals, sales=audited)


@dataclass(frozen=True, slots=True, kw_only=True)
class DemandRequest:
    """A table of new social lettings, in which to count those who could buy."""

    lettings: TableInput
    read_options: ReadOptions
    quartiles: Mapping[str, float | str]
    """The lower quartile of purchasers' incomes, for each region where the paper's is not to be used."""
    grant: float | None
    """The grant for a new social home, from which the saving is worked out."""
    ownership_grant: float | None
    """The grant for a low-cost home, from which the net saving is worked out."""


def demand(request: DemandRequest, say: Callable[[str], None]) -> Demand:
    """Return how many new social tenants could buy: in all, by region and by income."""
    document = open_input(request.lettings, request.read_options)
    lettings = read_lettings(document, request.quartiles, say)
    result = Demand.among(lettings, request.grant, request.ownership_grant)
    for region in result.regions:
        if region.threshold_is_from_2004_05 and region.could_buy is not None:
            say(
                f"The income threshold for {region.region}, {region.threshold:,.0f}, is the paper's, for 2004-05. "
                f'Give its own with --quartile "{region.region}=INCOME".'
            )
    return result
