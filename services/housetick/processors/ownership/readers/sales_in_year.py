"""Reading the number of each product's sales in the year, to which an audit is scaled."""

from collections import Counter
from collections.abc import Callable, Mapping
from typing import Annotated

from pydantic import Field

from housetick.contracts.errors import InputError
from housetick.contracts.records import from_fields
from housetick.processors.ownership.readers.sales_file import product_key

_Sales = Annotated[int, Field(ge=1, le=10**8)]
_OPTION = "--sales-in-year"


def read_sales_in_year(
    given: Mapping[str, int | str], *, sales_in_file: Counter[str], say: Callable[[str], None]
) -> dict[str, int]:
    """Return the year's sales under the names that the file gives its products, and refuse a product that it lacks."""
    products = {product_key(product): product for product in sales_in_file}
    sales_in_year: dict[str, int] = {}
    for name, sales in from_fields(dict[str, _Sales], given, _OPTION).items():
        product = products.get(product_key(name))
        if product is None:
            known = ", ".join(f'"{known_product}"' for known_product in sorted(sales_in_file))
            raise InputError(f'{_OPTION}: the file has no sale of "{name}" to scale up. Its products are: {known}.')
        if product in sales_in_year:
            raise InputError(f'{_OPTION}: "{product}" is given twice. Give each product once.')
        sales_in_year[product] = sales

    for product, in_file in sorted(sales_in_file.items()):
        if sales_in_year and product not in sales_in_year:
            say(f'{_OPTION} does not give "{product}", so its year is taken to be the file\'s {in_file:,}.')
        elif sales_in_year.get(product, in_file) < in_file:
            say(
                f'{_OPTION} gives {sales_in_year[product]:,} for "{product}", and the file has {in_file:,}. '
                "Its figures are scaled down."
            )
    return sales_in_year
