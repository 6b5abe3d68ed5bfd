"""UK postcodes as people write them.

In SW19 3AA, "SW19" is the outcode and "SW19 3" is the sector. A tidy postcode is in upper case, with one space.
"""

import polars as pl

from housetick.contracts.regions import POSTCODE_AREAS

_OUTCODE = r"[A-Z]{1,2}[0-9][A-Z0-9]?"
TIDY_POSTCODE = rf"^{_OUTCODE} [0-9][A-Z]{{2}}$"

# The patterns below are for postcodes that have already been tidied.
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
    """Put postcodes in upper case, with one space before the last three characters.

    A sector or an outcode stays as short as it is.
    """
    untidy_rows = (~text.str.contains(TIDY_POSTCODE)).arg_true()
    if not len(untidy_rows):
        return text
    upper_case = text.gather(untidy_rows).str.to_uppercase()
    singly_spaced = upper_case.str.replace_all(r"[\s-]+", " ").str.strip_chars()
    unspaced = singly_spaced.str.replace_all(" ", "", literal=True)
    # O, I and L are often typed for the sector's digit. Such a postcode still has a good outcode.
    is_whole = unspaced.str.contains(rf"^{_OUTCODE}[0-9OIL][A-Z]{{2}}$")
    respaced = unspaced.str.head(-3) + " " + unspaced.str.tail(3)
    tidied = respaced.zip_with(is_whole, singly_spaced)
    return text.clone().scatter(untidy_rows, tidied)


def sector_of(postcode: pl.Expr) -> pl.Expr:
    """Return the sector of a tidy postcode, or its outcode if the sector is missing or in doubt, or else null."""
    sector = postcode.str.extract(rf"^({_OUTCODE} [0-9])(?:[A-Z0-9]{{2}})?$")
    outcode = postcode.str.extract(rf"^({_OUTCODE})(?: |$)")
    return sector.fill_null(outcode)


def in_doubt(postcodes: pl.Series) -> pl.Series:
    """Return which tidy postcodes are neither a whole postcode, a sector nor an outcode."""
    well_formed = postcodes.str.contains(rf"^{_OUTCODE}(?: [0-9](?:[A-Z]{{2}})?)?$")
    return (~well_formed).fill_null(False)
