"""Checking the keywords that a public Python function is given, as `from_options` checks a command's options."""

from typing import Any, TypeVar

from housetick.contracts.records import from_fields

T = TypeVar("T")


class _Required:
    def __repr__(self) -> str:
        return "<required>"


REQUIRED: Any = _Required()
"""The default of a keyword that must be given. Leaving it out then raises InputError, as a wrong value does."""


def from_keywords(kind: type[T], **keywords: object) -> T:
    """Return a record made from a function's keywords, or raise an InputError that names each wrong or missing one."""
    return from_fields(kind, {name: value for name, value in keywords.items() if value is not REQUIRED})
