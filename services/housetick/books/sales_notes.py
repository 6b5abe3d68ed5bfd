"""What a reader of a book's figures should know about the sales under them."""

from housetick.books.block import Block
from housetick.books.indexing import IndexTable
from housetick.books.local_growth import local_paths
from housetick.contracts.choices import IndexMethod
from housetick.contracts.periods import month_label
from housetick.market.sales_index import SalesIndex

HOW_TO_ADD_SALES = "Publish Price Paid files, or give them with --index."


def loans_without_local_series(block: Block, table: IndexTable) -> int:
    return int(block.loans_by_place[local_paths(table.market.sales_index).lacks_series(block.places)].sum())


def method_notes(method: IndexMethod, sales_index: SalesIndex, *, without_local_series: int = 0) -> list[str]:
    """Say which sales a method of indexing rests on, or that it has none."""
    if sales_index.last_month is None:
        if method.needs_sales:
            return [
                f"The method is {method}, but there are no sales, so the UK HPI is used throughout. {HOW_TO_ADD_SALES}"
            ]
        return []
    the_sales = f"the sales that are loaded, which run to {month_label(sales_index.last_month)}"
    if method is IndexMethod.LOCAL:
        notes = [f"The local index rests on {the_sales}."]
        if without_local_series:
            notes.append(
                f"{without_local_series:,} of the loans have no postcode, or are in an outcode with no resales. "
                "They follow the UK HPI alone."
            )
        return notes
    if not method.follows_arac:
        return []
    notes = [
        f"The test of 50 sales is made by type, on {the_sales}. Where those are under half of the UK HPI's count, "
        "they are scaled up to it. Where there are hardly any, the UK HPI's total is tested."
    ]
    if method is IndexMethod.ARAC_PRICES:
        notes.append(
            "Homes follow the mean prices of those sales, which move with the mix of homes that are sold. "
            "An area keeps the UK HPI's prices if under half of its sales are loaded."
        )
    return notes
