"""UK postcodes as people write them."""

import polars as pl

from housetick.contracts.regions import POSTCODE_AREAS

_OUTCODE = r"[A-Z]{1,2}[0-9][A-Z0-9]?"
TIDY_POSTCODE = rf"^{_OUTCODE} [0-9][A-Z]{{2}}$"

# These patterns are for tidy postcodes.
_UK_OUTCODE = rf"(?:{'|'.join(POSTCODE_AREAS)})[0-9][A-Z0-9]?"
WHOLE_UK_POSTCODE = rf"^{_UK_OUTCODE} [0-9][A-Z]{{2}}$"
STARTS_WITH_UK_OUTCODE = rf"^{_UK_OUTCODE}(?: |$)"
FOREIGN_POSTCODE = "|".join(
    (
        r"^(?:JE|GY|IM|GX)(?:[0-9]|$)",  # Jersey, Guernsey, the Isle of Man and Gibraltar
        r"^(?:[A-Z]{2} )?[0-9]{4,6}(?: [0-9]{3,4})?$",  # ZIP codes, and most other countries' numbers
        r"^[0-9]{2,3} [0-9]{2,4}$",  # Sweden, Poland and Japan
        r"^[0-9]{4} ?[A-Z]{2}$",  # the Netherlands
        r"^[ACDEFHKNPRTVWXY][0-9][0-9W] ?[ACDEFHKNPRTVWXY][0-9A-Z]{3}$",  # Eircodes
        r"^[A-Z][0-9][A-Z] ?[0-9][A-Z][0-9]$",  # Canada
    )
)


def tidy_postcodes(text: pl.Series) -> pl.Series:
    """Upper case, with one space before the last three characters. A sector or an outcode stays as short as it is."""
    untidy = (~text.str.contains(TIDY_POSTCODE)).arg_true()
    if not len(untidy):
        return text
    spaced = text.gather(untidy).str.to_uppercase().str.replace_all(r"[\s-]+", " ").str.strip_chars()
    closed = spaced.str.replace_all(" ", "", literal=True)
    whole = closed.str.contains(rf"^{_OUTCODE}[0-9OIL][A-Z]{{2}}$")
    return text.clone().scatter(untidy, (closed.str.head(-3) + " " + closed.str.tail(3)).zip_with(whole, spaced))


def sector_of(postcode: pl.Expr) -> pl.Expr:
    """The sector of a tidy postcode; its outcode where the sector is missing or in doubt; otherwise null."""
    return postcode.str.extract(rf"^({_OUTCODE} [0-9])(?:[A-Z0-9]{{2}})?$").fill_null(
        postcode.str.extract(rf"^({_OUTCODE})(?: |$)")
    )


def in_doubt(postcodes: pl.Series) -> pl.Series:
    """Which tidy postcodes are neither a whole postcode, a sector nor an outcode."""
    return (~postcodes.str.contains(rf"^{_OUTCODE}(?: [0-9](?:[A-Z]{{2}})?)?$")).fill_null(False)
