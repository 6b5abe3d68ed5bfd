"""Telling what kind of file a table is, from its headings."""

from collections.abc import Sequence

from housetick.contracts.choices import FileKind
from housetick.contracts.errors import InputError
from housetick.processors.viability.readers.matrix_file import read_cells
from housetick.readers.indices.plain_header import PERIOD_HEADINGS
from housetick.readers.sales.layouts import find_sales
from housetick.readers.tables import Document
from housetick.readers.tapes.equity_tape import HEADINGS as EQUITY_HEADINGS
from housetick.readers.tapes.headings import HEADINGS as LOAN_HEADINGS
from housetick.readers.tapes.regulatory import regulatory_table

_AGE_HEADINGS = ("age", "x", "age x")
_MALE_HEADINGS = ("male", "males", "men", "male qx", "qx male")
_FEMALE_HEADINGS = ("female", "females", "women", "female qx", "qx female", "qy")
_MORTALITY_HEADINGS = (*_MALE_HEADINGS, *_FEMALE_HEADINGS, "death", "p_death_healthy", "mortality", "mortality rate")
_RETAINED_SHARE_HEADINGS = ("retained_value", "initial value", "retained equity", "share_pct", "share sold")
_AREA_HEADINGS = ("area", "region", "area code")
_TARGET_HEADINGS = ("target_pct", "target")


def kind_of(document: Document) -> FileKind:
    """Tell a file's kind from its headings. Look-ups count as indices here, since their readers tell them apart."""
    if _is_a_tape(document):
        return FileKind.EQUITY_RELEASE if _has_borrowers_and_rates(document) else FileKind.BOOK
    if _has_columns(document, ["qx"]) or _has_columns(document, _AGE_HEADINGS, _MORTALITY_HEADINGS):
        return FileKind.LIFE_TABLE
    if _has_columns(document, _RETAINED_SHARE_HEADINGS, _AREA_HEADINGS):
        return FileKind.REGISTER
    if _reads_as_sales(document):
        return FileKind.SALES
    # A matrix that has mistakes is still known by its heading, so that its own reader reports them.
    if _reads_as_a_matrix(document) or _has_columns(document, _TARGET_HEADINGS):
        return FileKind.MATRIX
    return FileKind.INDEX


def _has_columns(document: Document, *columns: Sequence[str]) -> bool:
    """Return whether some sheet's header has all these columns. Each is given as the headings that it may have."""
    aliases = {headings[0]: headings for headings in columns}
    return any(sheet.header_row(aliases, required=aliases) is not None for sheet in document.sheets)


def _is_a_tape(document: Document) -> bool:
    """Return whether a table is meant as a loan tape, even if it lacks a column that a tape needs."""
    loan_id = LOAN_HEADINGS["loan_id"]
    balance = LOAN_HEADINGS["balance"]
    valuation = LOAN_HEADINGS["valuation"]
    valuation_date = LOAN_HEADINGS["valuation_date"]
    postcode = LOAN_HEADINGS["postcode"]
    return (
        _has_columns(document, balance, [*loan_id, *valuation, *postcode])
        or _has_columns(document, loan_id, valuation, [*valuation_date, *postcode])
        # A table of series may also have columns headed "id" and "value", but it has one of periods too.
        or (_has_columns(document, loan_id, valuation) and not _has_columns(document, PERIOD_HEADINGS))
        or _has_columns(document, valuation, valuation_date, postcode)
        or bool(regulatory_table(document.sheets))
    )


def _has_borrowers_and_rates(document: Document) -> bool:
    birth_or_age = [*EQUITY_HEADINGS["born_1"], *EQUITY_HEADINGS["age_1"]]
    return _has_columns(document, birth_or_age, EQUITY_HEADINGS["rate"])


def _reads_as_sales(document: Document) -> bool:
    try:
        find_sales(document.sheets)
    except InputError:
        return False
    return True


def _reads_as_a_matrix(document: Document) -> bool:
    try:
        read_cells(document, say=lambda note: None)
    except InputError:
        return False
    return True
