"""UK postcodes as people write them."""

import polars as pl

_OUTCODE = r"[A-Z]{1,2}[0-9][A-Z0-9]?"
TIDY_POSTCODE = rf"^{_OUTCODE} [0-9][A-Z]{{2}}$"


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
