"""Reading an insurer's own figures for the effective-value statement from TOML."""

from collections.abc import Callable
from datetime import date
from pathlib import Path

from housetick.contracts import errors
from housetick.contracts.balance_sheet import BALANCE_SHEET, SavedBalanceSheet, check_one_a_day, name_in_force
from housetick.contracts.errors import InputError, NotFoundError
from housetick.contracts.records import from_fields
from housetick.readers.toml import sections_in


def read_balance_sheet(
    name: str, section: object, path: Path, say: Callable[[str], None] = errors.warn
) -> SavedBalanceSheet:
    """Read one [balance-sheet.NAME] section. Unless it has `portfolios`, NAME is its portfolio's."""
    keys = {"portfolios": [name]} | section if isinstance(section, dict) else section
    return from_fields(SavedBalanceSheet, keys, f"{path.name}, {BALANCE_SHEET}.{name}")


def balance_sheet_in(path: Path, *, portfolio: str | None, day: date | None) -> tuple[str, SavedBalanceSheet]:
    """Return a file's figures for a portfolio on a day, and their name. With none named, it must be about one."""
    saved = {name: read_balance_sheet(name, keys, path) for name, keys in sections_in(path, BALANCE_SHEET).items()}
    check_one_a_day(saved)
    portfolios = list(dict.fromkeys(sheet.portfolios[0] for sheet in saved.values()))
    if not portfolio and len(portfolios) > 1:
        raise InputError(
            f"{path.name}: it has several books' figures. Choose with --portfolio: {', '.join(portfolios)}."
        )
    portfolio = portfolio or portfolios[0]
    name = name_in_force(saved, portfolio, day)
    if name is None:
        raise NotFoundError.among(f"portfolio in {path.name} called", portfolio, portfolios)
    return name, saved[name]
