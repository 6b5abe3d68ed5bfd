"""For each field that the tape reader looks for, the headings that lenders give it, best first.

The headings of a book's own columns come from the table of loan columns. The others are for columns that only help
to read a tape, and are not stored.
"""

from housetick.contracts.loan_columns import COLUMN_NAMED, Group, columns_in
from housetick.contracts.loan_headings import WORDS_FOR_HOME, one_of, optional, phrases
from housetick.readers.tables import Column, Table

Headings = dict[str, tuple[str, ...]]


def headings_of(group: Group) -> Headings:
    """Return the headings of a group of loan columns, by field."""
    return {column.tape_field: column.headings for column in columns_in(group)}


def find_column(table: Table, name: str) -> Column | None:
    """Find the tape's column for the loan column of this name, with any mapping applied."""
    loan_column = COLUMN_NAMED[name]
    return table.columns({loan_column.tape_field: loan_column.headings}).get(loan_column.tape_field)


HEADINGS = headings_of(Group.EVERY_BOOK)
MORTGAGE_HEADINGS = headings_of(Group.MORTGAGE)

CUT_OFF_HEADINGS: Headings = {
    "cut_off": (
        "cut_off_date",
        *phrases(
            one_of(
                "data cut off, pool cut off, reporting, report, as at, as of, snapshot, extract, month end, balance"
            ),
            ["date"],
        ),
        *one_of("cut off, as at, as of, month end"),
    )
}
REGION_HEADINGS: Headings = {
    "region": (
        *phrases(
            ("", *WORDS_FOR_HOME, *one_of("geographic, geographical, uk, government office")),
            ["region"],
            optional("name, code"),
        ),
        *phrases(one_of("itl, itl1, itl2, itl3, nuts, nuts1, nuts2, nuts3"), optional("code, region")),
    ),
    "country": phrases(("", *WORDS_FOR_HOME), ["country"], optional("name, code")),
}
STATUS_HEADINGS: Headings = {
    "status": phrases(optional("account, loan, mortgage, policy, current"), ["status"]),
    "redeemed": phrases(optional("is"), one_of("redeemed, closed, repaid"), optional("flag, indicator")),
    "redemption_date": (
        *phrases(one_of("redemption, redeemed, closed, closure"), ["date"]),
        *one_of("date redeemed, date of redemption, date closed, redeemed on"),
    ),
    "repurchase_date": one_of("repurchase_date, date of repurchase, date repurchased"),
}
CURRENCY_HEADINGS: Headings = {
    "currency": (
        *phrases(optional("loan, balance, account"), one_of("currency, ccy, currency code")),
        "currency denomination",
    ),
    "valuation_currency": phrases(("valuation", *WORDS_FOR_HOME), one_of("currency, ccy")),
}
METHOD_HEADINGS: Headings = {
    "valuation_method": phrases(
        optional("latest, last, current, most recent"), one_of("valuation, val"), one_of("method, type, basis, source")
    )
}

_ORIGINAL = one_of("original, orig, initial")
ORIGINAL_VALUATION_HEADINGS = phrases(_ORIGINAL, one_of("valuation, valuation amount, property value, value, val"))
ORIGINAL_VALUATION_DATE_HEADINGS = (
    *phrases(_ORIGINAL, one_of("valuation, val"), one_of("date, dt")),
    "date of original valuation",
)
