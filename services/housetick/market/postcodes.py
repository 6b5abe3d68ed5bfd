"""UK postcodes as people write them.

In SW19 3AA, "SW19" is the outcode, "SW19 3" is the sector, and "AA" is the ending.
A tidy postcode is in upper case, with one space.
"""

from string import ascii_uppercase

import numpy as np
import polars as pl
from numpy.typing import NDArray

from housetick.contracts.regions import POSTCODE_AREAS

_OUTCODE = r"[A-Z]{1,2}[0-9][A-Z0-9]?"
TIDY_POSTCODE = rf"^{_OUTCODE} [0-9][A-Z]{{2}}$"
ENDINGS = tuple(first + second for first in ascii_uppercase for second in ascii_uppercase)
NO_ENDING = len(ENDINGS)
_ENDING = pl.Enum(ENDINGS)

# The patterns below are for postcodes that have already been tidied.
_UK_OUTCODE = rf"(?:{'|'.join(POSTCODE_AREAS)})[0-9][A-Z0-9]?"
WHOLE_UK_POSTCODE = rf"^{_UK_OUTCODE} [0-9][A-Z]{{2}}$"
UK_POSTCODE_OR_PART = rf"^{_UK_OUTCODE}(?: [0-9OIL](?:[A-Z]{{2}})?)?$"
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


def ending_positions(postcodes: pl.Series) -> NDArray[np.uint16]:
    """Return the position in ENDINGS of each tidy postcode's last two characters, or else NO_ENDING."""
    endings = postcodes.str.tail(2).cast(_ENDING, strict=False)
    return endings.to_physical().cast(pl.UInt16).fill_null(NO_ENDING).to_numpy()


def endings_by_sector(postcodes: pl.Series) -> dict[str, bytes]:
    """Return a bit for each of ENDINGS, for each sector in which some of these tidy postcodes are whole."""
    whole = postcodes.filter(postcodes.str.contains(TIDY_POSTCODE))
    sectors = whole.str.head(-2)
    distinct_sectors = sectors.unique()
    rows = sectors.cast(pl.Enum(distinct_sectors)).to_physical().to_numpy()
    is_listed = np.zeros((len(distinct_sectors), len(ENDINGS)), dtype=np.bool_)
    is_listed[rows, ending_positions(whole)] = True
    return dict(zip(distinct_sectors, map(bytes, np.packbits(is_listed, axis=1)), strict=True))


def listed_endings(bits: bytes) -> NDArray[np.bool_]:
    """Tell which of ENDINGS a sector has, from what `endings_by_sector` gave for it."""
    return np.unpackbits(np.frombuffer(bits, dtype=np.uint8), count=len(ENDINGS)).astype(np.bool_)
