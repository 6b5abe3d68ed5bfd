"""Affordability figures as the rows of a table, for a file or a data frame."""

from collections.abc import Iterable, Sequence

import polars as pl

from housetick.contracts.affordability import Affordability

_LABELS = ("area", "area_name", "period")
_FIGURES = ("dhai", "hai", "hoi_pct", "user_cost_pct", "yearly_cost", "income_needed", "tax_rate_pct")
_INPUTS = ("value", "income", "rate_pct", "expected_growth_pct")
_PARTS_OF_CHANGE = ("total", "price", "rate", "income", "tax", "expectations")
_COLUMN_TYPES = {
    **dict.fromkeys(_LABELS, pl.String),
    **dict.fromkeys(_FIGURES, pl.Float64),
    **dict.fromkeys(_INPUTS, pl.Float64),
    **{f"change_{part}": pl.Float64 for part in _PARTS_OF_CHANGE},
    "undefined": pl.String,
    "stale": pl.String,
    "price_period": pl.String,
    "group": pl.String,
}


def as_rows(results: Iterable[Affordability]) -> pl.DataFrame:
    """Return a row for each result, which is one area in one period."""
    return pl.DataFrame([_row(result) for result in results], schema=_COLUMN_TYPES, orient="row")


def ranking_as_rows(ranking: Sequence[Affordability]) -> pl.DataFrame:
    """Return a row for each area of a ranking, with its rank and the notes on comparing it."""
    return as_rows(ranking).with_columns(
        rank=pl.Series([area.rank for area in ranking], dtype=pl.Int64),
        notes=pl.Series([" ".join(area.notes) or None for area in ranking], dtype=pl.String),
    )


def _row(result: Affordability) -> tuple[object, ...]:
    """Return a result's cells, in the order of `_COLUMN_TYPES`. A dictionary for each would take far more memory."""
    labels = [getattr(result, name) for name in _LABELS]
    figures = [getattr(result, name) for name in _FIGURES]
    inputs = [result.figure(name) for name in _INPUTS]
    changes = [getattr(result.change, part) if result.change else None for part in _PARTS_OF_CHANGE]
    stale = " ".join(result.stale) or None
    return (*labels, *figures, *inputs, *changes, result.undefined, stale, result.price_period, result.group)
