"""The columns of a table that has a row for each record of some kind."""

from collections.abc import Container
from datetime import date
from types import NoneType
from typing import Any, get_args, get_origin, get_type_hints

import polars as pl

_POLARS_TYPES = {int: pl.Int64, float: pl.Float64, bool: pl.Boolean, date: pl.Date}


def schema_of(record: type, *, only: Container[str] | None = None) -> dict[str, type[pl.DataType]]:
    """Return the name and the column type of each of a record's fields, or of `only` some. A list is no column."""
    return {
        name: _polars_type(annotation)
        for name, annotation in get_type_hints(record).items()
        if (only is None or name in only) and get_origin(annotation) is not tuple
    }


def _polars_type(annotation: Any) -> type[pl.DataType]:
    """Return the column type for a field such as `float` or `float | None`. A choice among words is text."""
    alternatives = get_args(annotation) or (annotation,)
    (python_type,) = set(alternatives) - {NoneType}
    return pl.String if issubclass(python_type, str) else _POLARS_TYPES[python_type]
