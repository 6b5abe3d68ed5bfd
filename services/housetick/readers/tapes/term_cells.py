"""Reading the cells of a mortgage's terms: its kind of rate, its way of repayment, its arrears and its dates."""

from collections.abc import Mapping
from dataclasses import replace
from enum import StrEnum

import polars as pl

from housetick.contracts.choices import Occupancy, RateType, Repayment
from housetick.contracts.loan_headings import one_of
from housetick.contracts.loan_units import Limits
from housetick.readers.tables import Column, plain
from housetick.readers.tables.numbers import numbers
from housetick.readers.tapes import cells

_ENDS_WITH_A_SHORT_YEAR = r"\D[5-9]\d$"
_THE_WORD_DAYS = r"(?i)\s*days?( 00:00:00)?\s*$"


def _positions_by_word(words_by_member: Mapping[StrEnum, str]) -> dict[str, int]:
    """Return the stored value that each word stands for. The words are given with commas between them."""
    positions: dict[str, int] = {}
    for member, words in words_by_member.items():
        positions |= dict.fromkeys(map(plain, one_of(words)), list(type(member)).index(member))
    return positions


_RATE_TYPES = _positions_by_word(
    {
        RateType.FIXED: "fixed, fix, fixed rate",
        RateType.TRACKER: "tracker, base rate tracker, bank rate tracker, lifetime tracker, bbr tracker, bbr",
        RateType.VARIABLE: (
            "variable, var, variable rate, standard variable, standard variable rate, svr, discount, discounted, "
            "discounted variable, floating"
        ),
    }
)
_REPAYMENTS = _positions_by_word(
    {
        Repayment.REPAYMENT: "repayment, rep, capital repayment, capital and interest, capital & interest, c&i, "
        "principal and interest, p&i, amortising, annuity",
        Repayment.INTEREST_ONLY: "interest only, int only, io, endowment",
        Repayment.PART_AND_PART: "part and part, part & part, p&p, part, part of each, part interest only, "
        "part repayment, mixed, split",
        Repayment.OTHER: "other",
    }
)
_OCCUPANCIES = _positions_by_word(
    {
        Occupancy.OWNER: "owner, owner occupied, owner occupier, oo, residential, resi, main residence, second home",
        Occupancy.LET: "let, buy to let, btl, rented, rental, investment, holiday let, non owner occupied",
    }
)
_LET_OR_NOT = {word: _OCCUPANCIES["let" if is_yes else "owner"] for word, is_yes in cells.YES_OR_NO.items()}
_STAGES = {f"{prefix}{stage}": stage for stage in (1, 2, 3) for prefix in ("", "s", "stage")}


def rate_types(column: Column) -> pl.Series:
    return cells.coded(column, _RATE_TYPES, "fixed, tracker or variable")


def repayments(column: Column) -> pl.Series:
    """A way that is not known is `OTHER`. Were it left empty, the loan would be taken for a repayment loan."""
    positions = cells.coded(column, _REPAYMENTS, "repayment, interest only or part and part")
    return positions.set(positions.is_null() & column.text.is_not_null(), _REPAYMENTS["other"])


def occupancies(column: Column) -> pl.Series:
    """A column that is headed as buy-to-let may hold yes or no."""
    is_a_flag = plain(column.heading).startswith(("buytolet", "btl"))
    return cells.coded(column, _OCCUPANCIES | _LET_OR_NOT if is_a_flag else _OCCUPANCIES, "owner or let")


def stages(column: Column) -> pl.Series:
    """A spreadsheet or a data frame may give a stage as 2.0."""
    tidied = Column(column.table, column.heading, column.cells.str.replace(r"[.,]0+\s*$", ""))
    return cells.coded(tidied, _STAGES, "1, 2 or 3")


def whole_days(column: Column, limits: Limits) -> pl.Series:
    """A cell may name its unit, as "45 days" does, and as a data frame's durations do."""
    days = numbers(replace(column, cells=column.cells.str.replace(_THE_WORD_DAYS, "")))
    is_sound = days.is_between(limits.lowest, limits.highest) & (days == days.round())
    column.reject(~is_sound, f"is not a whole number {limits}")
    return days


def dates_to_come(column: Column) -> pl.Series:
    """Return the dates on which fixes or loans end. Here a year of two digits, as in Jun-55, is always after 2000."""
    days = cells.dates(column)
    is_a_century_early = (days.dt.year() < 2000) & column.text.str.contains(_ENDS_WITH_A_SHORT_YEAR)
    if not is_a_century_early.any():
        return days
    return days.dt.offset_by("100y").zip_with(is_a_century_early.fill_null(False), days)
