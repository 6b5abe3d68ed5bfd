"""Telling which columns look as if they identify a borrower. A live book's log is for ever, so it should have none."""

import polars as pl

from housetick.readers.tapes.own_types import words_in

_SAMPLE_ROWS = 200
_PEOPLE = frozenset(
    {"borrower", "customer", "applicant", "client", "holder", "policyholder", "guarantor", "tenant", "spouse"}
    | {"partner", "cust", "contact", "account", "first", "middle", "last", "full", "given", "family", "maiden"}
)
_WORDS_IN_A_HEADING = {
    "email addresses": {"email", "mail"},
    "names": {"surname", "forename", "forenames", "firstname", "lastname", "fullname", "initials"},
    "addresses": {"address", "addr", "street"},
    "telephone numbers": {"phone", "telephone", "tel", "mobile"},
    "dates of birth": {"dob", "birth", "birthday", "birthdate", "born"},
    "personal numbers": {"nino", "passport", "iban"},
}
_PATTERNS_OF_A_CELL = {
    "email addresses": r"^\S+@\S+\.\w+$",
    "names": r"(?i)^(?:mr|mrs|ms|miss|mx|dr)\.? ",
    "addresses": r"(?i)\d.* (?:road|rd|street|st|avenue|ave|lane|close|drive|way|court|crescent|gardens|terrace)\b",
    "telephone numbers": r"^\(?(?:\+44 ?|0)[1237](?:[ )-]*\d){9}$",
    "personal numbers": r"^[A-Z]{2}(?: ?\d\d){3} ?[A-D]$",
}


def personal_data_in(heading: str, values: pl.Series) -> str:
    """Return what personal data a column seems to hold, such as "names", or empty text if it seems to hold none."""
    words = set(words_in(heading))
    for kind, telling_words in _WORDS_IN_A_HEADING.items():
        if words & telling_words:
            return kind
    if values.dtype != pl.String:
        return ""
    # "Product name" is no person's name, but "Name", "Borrower 2" and "Customer name" are.
    if words and words <= {"name", "names"} | (_PEOPLE - {"account"}):
        return "names"
    if words & {"name", "names"} and words & _PEOPLE:
        return "names"
    sample = values.drop_nulls().head(_SAMPLE_ROWS)
    for kind, pattern in _PATTERNS_OF_A_CELL.items():
        if sample.str.contains(pattern).sum() * 2 > len(sample):
            return kind
    return ""
