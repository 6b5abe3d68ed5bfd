"""Filters, which choose loans by their columns. A filter is data: it is never run as code or as SQL."""

import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from enum import StrEnum
from typing import Annotated

from pydantic import BeforeValidator

from housetick.contracts.errors import InputError
from housetick.contracts.records import Closed, from_fields

NONE_PASSES = "No loan passes the filter. The lender's own text must match exactly, capitals included."

_MOST_CONDITIONS = 20
_MOST_VALUES = 1000
_LONGEST_TEXT = 200


class Operator(StrEnum):
    """How a condition tests a column. A loan with nothing there passes only `!=`, `not in` and `is missing`."""

    EQUALS = "="
    DIFFERS = "!="
    ABOVE = ">"
    AT_LEAST = ">="
    BELOW = "<"
    AT_MOST = "<="
    IN = "in"
    NOT_IN = "not in"
    STARTS_WITH = "starts with"
    IS_MISSING = "is missing"
    IS_NOT_MISSING = "is not missing"


_WITH_NO_VALUE = (Operator.IS_MISSING, Operator.IS_NOT_MISSING)
_WITH_A_LIST = (Operator.IN, Operator.NOT_IN)


@dataclass(frozen=True, slots=True)
class Condition(Closed):
    """A test of one column. Its values are text, and are read as numbers or dates if the column holds those."""

    column: str
    operator: Operator
    values: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        if not self.column or any(len(text) > _LONGEST_TEXT for text in (self.column, *self.values)):
            raise InputError(f"A filter needs a column, and its names and values can have {_LONGEST_TEXT} characters.")
        if self.operator in _WITH_NO_VALUE:
            fits, needed = not self.values, "no value"
        elif self.operator in _WITH_A_LIST:
            fits, needed = 0 < len(self.values) <= _MOST_VALUES, f"1 to {_MOST_VALUES:,} values"
        else:
            fits, needed = len(self.values) == 1, "one value"
        if not fits or "" in self.values:
            raise InputError(
                f'The filter on "{self.column}": "{self.operator}" takes {needed}. '
                f'For an empty cell, write "{self.column} is missing".'
            )

    def __str__(self) -> str:
        return f"{self.column} {self.operator} {', '.join(self.values)}".rstrip()


Filters = str | Condition | Iterable[str | Condition]
"""One condition or several, as records or as text such as "ltv_pct > 75". A loan must pass them all."""

_QUOTED = r"""(?:"[^"]*"|'[^']*'|`[^`]*`)"""
_SIGNS = r"\s*(?P<operator>>=|<=|!=|<>|==|=|>|<)\s*(?P<values>(?![<>=!]).*)"
_WORDS = r"\s+(?P<operator>not\s+in|in|starts\s+with)\s+(?P<values>.+)"
_LIST_IN_BRACKETS = r"\s+(?P<operator>not\s+in|in)\s*(?P<values>[(\[].+[)\]])"
_ENDINGS = r"\s+(?P<operator>is\s+missing|is\s+not\s+missing)(?P<values>)"
_FORMS = (
    rf"(?P<column>{_QUOTED})" + _SIGNS,
    rf"(?P<column>{_QUOTED})" + _ENDINGS,
    rf"(?P<column>{_QUOTED})" + _WORDS,
    # A heading such as "Months in arrears" holds an operator's word, so a bare word is tried last.
    r"""(?P<column>[^<>=!"`]+?)""" + _SIGNS,
    r"(?P<column>[^<>=]+?)" + _ENDINGS,
    r"(?P<column>[^<>=]+?)" + _LIST_IN_BRACKETS,
    r"(?P<column>[^<>=,]+)(?<!\snot)" + _WORDS,
)
_VALUE_IN_A_LIST = re.compile(rf"(?:^|,)(\s*{_QUOTED}\s*(?=,|$)|[^,]*)")
"""A value runs to the next comma, unless the whole of it is in quotation marks."""
_OTHER_SPELLINGS = {"==": "=", "<>": "!="}
_JOINING_WORD = re.compile(rf"(?<!\S){_QUOTED}|\s+(?P<word>and|or|&&?|\|\|?)\s+", re.IGNORECASE)


def conditions_in(filters: object) -> tuple[Condition, ...]:
    """Return the conditions that `Filters` give. Each may also be a table of a condition's fields."""
    is_several = isinstance(filters, Iterable) and not isinstance(filters, str | Mapping)
    conditions: list[Condition] = []
    for given in filters if is_several and isinstance(filters, Iterable) else [filters]:
        if isinstance(given, str):
            conditions += _conditions_written(given)
        else:
            conditions.append(from_fields(Condition, given))
    if len(conditions) > _MOST_CONDITIONS:
        raise InputError(f"A filter has {len(conditions):,} conditions, and can have {_MOST_CONDITIONS}.")
    return tuple(conditions)


def in_words(conditions: Iterable[Condition]) -> str:
    return " and ".join(map(str, conditions))


Where = Annotated[tuple[Condition, ...], BeforeValidator(conditions_in)]
"""The type of a record's field that holds a filter. In a TOML file, it is a line of text or a list of them."""


def _conditions_written(text: str) -> list[Condition]:
    """Read one condition, or several with "and" between. In "Yorkshire and The Humber", the "and" joins nothing."""
    for joining in _JOINING_WORD.finditer(text):
        before = text[: joining.start()]
        after = text[joining.end() :]
        if not (joining["word"] and _parts_of(before) and _starts_with_a_condition(after)):
            continue
        if joining["word"].lower() in ("or", "|", "||"):
            raise InputError(f'The filter "{text}": there is no "or". For one of several values, write COLUMN in A, B.')
        return [_condition_written(before), *_conditions_written(after)]
    return [_condition_written(text)]


def _starts_with_a_condition(text: str) -> bool:
    ends = [joining.start() for joining in _JOINING_WORD.finditer(text) if joining["word"]]
    return _parts_of(text[: min(ends, default=len(text))]) is not None


def _parts_of(text: str) -> re.Match[str] | None:
    matches = (re.fullmatch(form, text.strip(), re.IGNORECASE | re.DOTALL) for form in _FORMS)
    return next(filter(None, matches), None)


def _condition_written(text: str) -> Condition:
    parts = _parts_of(text)
    if parts is None:
        raise InputError(
            f'The filter "{text[:_LONGEST_TEXT]}" is not understood. Write a column, an operator and a value, such as '
            f'"ltv_pct > 75". The operators are: {", ".join(Operator)}.'
        )
    spelling = " ".join(parts["operator"].lower().split())
    operator = Operator(_OTHER_SPELLINGS.get(spelling, spelling))
    written = parts["values"]
    if operator in _WITH_A_LIST:
        if written[0] + written[-1] in ("()", "[]"):
            written = written[1:-1]
        values = _VALUE_IN_A_LIST.findall(" ".join(written.splitlines()))
    else:
        values = [written] if written else []
    return Condition(column=unquoted(parts["column"]), operator=operator, values=tuple(map(unquoted, values)))


def unquoted(text: str) -> str:
    """Return a name or a value without the spaces and the quotation marks around it."""
    text = text.strip()
    return text[1:-1] if re.fullmatch(_QUOTED, text) else text


def say_if_none_passed(where: Sequence[Condition], *, loans: int, say: Callable[[str], None]) -> None:
    """Explain a list of loans that a filter has left empty."""
    if where and not loans:
        say(NONE_PASSES)
