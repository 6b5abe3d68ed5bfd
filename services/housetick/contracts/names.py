"""The names that users give to series, portfolios and definitions."""

import re

from housetick.contracts.errors import InputError

VERSION_FIELDS = ("version", "from_version", "after_version")
"""The fields of requests, and the parameters of the client's calls, that hold a version."""

_LONGEST_NAME = 200


def checked_name(name: str, kind: str) -> str:
    """Return the name of a series, portfolio or definition, which may be any printable text of a sensible length."""
    if not name or len(name) > _LONGEST_NAME or name != name.strip() or not name.isprintable():
        raise InputError(
            f"{name[:60]!r} cannot name a {kind}. "
            f"Use 1 to {_LONGEST_NAME} printable characters, with no space at either end."
        )
    return name


def checked_close_name(name: str) -> str:
    """Return the name of a close, which must not look like a version's number."""
    if not names_a_close(checked_name(name, "close")):
        raise InputError(
            f'"{name}" would be taken for a version. Add a letter or a month, as in "FY2026" or "2026-11".'
        )
    return name


def slug(text: str) -> str:
    """Return text in lower case, with one hyphen in place of each run of spaces and punctuation."""
    return re.sub(r"[\W_]+", "-", text.lower().replace("&", " and ")).strip("-")


def pair_name(portfolio: str, definition: str) -> str:
    """Name the result of a portfolio on a definition. A name cannot hold a line end, so no two pairs give the same."""
    return f"{portfolio}\n{definition}"


def portfolio_and_definition(name: str) -> tuple[str, str]:
    """Take apart a name that `pair_name` has made."""
    portfolio, _, definition = name.partition("\n")
    return portfolio, definition


def names_a_close(text: str) -> bool:
    """Tell a close's name from a version's number, where either may be given."""
    return not re.fullmatch(r"[+-]?\d+", text.strip(), re.ASCII)
