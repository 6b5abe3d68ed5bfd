"""Viability targets as Python functions: the share of a site's homes that a council requires to be affordable.

Each function takes a `policy`. That is a TOML file's path, or a dictionary of a policy's keys, or "york" for the policy
that is built in. If a file has several policies, `name` picks one. Targets and changes are in percent.
"""

import math
from dataclasses import dataclass
from datetime import date
from typing import Annotated

import pandas as pd
from pydantic import Field

from housetick.contracts.records import from_fields
from housetick.contracts.viability import AssessedTarget, Target
from housetick.processors.viability.model.policy import MOST_HOMES_ON_A_SITE, Policy
from housetick.processors.viability.operations import (
    HistoryRequest,
    TargetRequest,
    TypedFigures,
    assess_target,
    load_policy,
    play_history,
)
from housetick.readers.frames import (
    FileOrDictionary,
    FilesOrFrames,
    definition_request,
    market_request,
    notes_as_warnings,
)

__all__ = ["history", "matrix", "target"]
__path__: list[str] = []
"""This lets the import paths that were published under this module be found. See contracts/old_paths.py."""


def target(
    *,
    price: float | None = None,
    cost: float | None = None,
    land: float | None = None,
    index: FilesOrFrames = (),
    policy: FileOrDictionary = "york",
    name: str | None = None,
    homes: int | None = None,
    accept_doubtful: bool = False,
) -> AssessedTarget:
    """Return a policy's target, with its working. The result has the fields of `housetick viability --json`.

    `price`, `cost` and `land` are figures for the house-price index, the build-cost index and the value of land. One
    that is left out is the latest accepted figure in `index`, which is one or more files or data frames. If `homes` is
    the size of a site, the result also has the number of affordable homes that it owes. Its `appraisal` values the
    policy's benchmark site line by line, and is None if the policy has no such site, as York's has not.
    """
    request = TargetRequest(
        policy=definition_request(policy, name),
        typed=from_fields(TypedFigures, {"price": price, "cost": cost, "land": land}),
        market=market_request(index=index, accept_doubtful=accept_doubtful),
        site_homes=_checked_site_homes(homes),
    )
    with notes_as_warnings() as say:
        return assess_target(request, say).target


def history(
    index: FilesOrFrames,
    *,
    first_month: str | date | pd.Period,
    policy: FileOrDictionary = "york",
    name: str | None = None,
    homes: int | None = None,
    accept_doubtful: bool = False,
) -> pd.DataFrame:
    """Play the figures in `index` through a policy, as `housetick viability --from` does, and return a row a month.

    `first_month` is written as "2014-01", or is any day in the month. Each row is as at the end of its month, except
    the last, which is as at the first day of the month after the last figure.

    The columns are the indicative `target_pct` with its `outside_matrix`, `cell_source` and `flags`; `adopted_pct` and
    `adopted_on`; and the figures `price`, `cost` and `land`, each with its change from base. If `homes` is the size of
    a site, `homes_owed` is the number that it owes at the adopted target. If the policy has a benchmark site,
    `residual_land_value` and `threshold_land_value` are the site's at the indicative target and the month's figures.
    """
    site_homes = _checked_site_homes(homes)
    request = HistoryRequest(
        policy=definition_request(policy, name),
        market=market_request(index=index, accept_doubtful=accept_doubtful),
        first_month=_as_text(first_month),
    )
    with notes_as_warnings() as say:
        played = play_history(request, say)
    rows = [
        _history_row(standing, policy=played.policy, site_homes=site_homes)
        for standing in played.target_by_month.values()
    ]
    months = pd.PeriodIndex(list(played.target_by_month), freq="M", name="month")
    return pd.DataFrame(rows, index=months).astype(_HISTORY_TYPES)


def matrix(policy: FileOrDictionary = "york", *, name: str | None = None) -> pd.DataFrame:
    """Return a policy's full matrix, with a row for each cell.

    The columns are `price_change_pct`, `cost_change_pct`, `land_change_pct`, `target_pct` and `cell_source`.
    """
    with notes_as_warnings() as say:
        full_matrix = load_policy(definition_request(policy, name), say).policy.matrix
    price_steps, cost_steps, land_steps = full_matrix.axes
    return pd.DataFrame(
        {
            "price_change_pct": price_steps[cell.price],
            "cost_change_pct": cost_steps[cell.cost],
            "land_change_pct": land_steps[cell.land],
            "target_pct": full_matrix.target(cell),
            "cell_source": full_matrix.source(cell),
        }
        for cell in full_matrix.cells()
    )


@dataclass(frozen=True, slots=True, kw_only=True)
class _Site:
    homes: Annotated[int, Field(ge=1, le=MOST_HOMES_ON_A_SITE)] | None


def _checked_site_homes(homes: int | None) -> int | None:
    return from_fields(_Site, {"homes": homes}).homes


def _as_text(month: str | date | pd.Period) -> str:
    # A datetime or a pandas Timestamp is a date too, and its time must be left off.
    if isinstance(month, date):
        return month.isoformat().partition("T")[0]
    return str(month)


_HISTORY_TYPES = {
    "target_pct": "Int64",
    "adopted_on": "datetime64[s]",
    "price": "float64",
    "price_change_pct": "float64",
    "cost": "float64",
    "cost_change_pct": "float64",
    "land": "float64",
    "land_change_pct": "float64",
}
"""These columns can have gaps, and their types must not depend on whether they do."""


def _history_row(standing: Target, *, policy: Policy, site_homes: int | None) -> dict[str, object]:
    row: dict[str, object] = {
        "target_pct": standing.target_pct,
        "outside_matrix": standing.outside_matrix,
        "cell_source": standing.cell_source,
        "flags": standing.flags,
        "adopted_pct": standing.adopted_pct,
        "adopted_on": standing.adopted_on,
    }
    for figure in standing.inputs:
        row[figure.name] = figure.value
        row[f"{figure.name}_change_pct"] = figure.change_pct
    if standing.appraisal is not None:
        valuation = standing.appraisal.at_figures
        row["residual_land_value"] = valuation.residual_land_value if valuation else math.nan
        row["threshold_land_value"] = valuation.threshold_land_value if valuation else math.nan
    owed = policy.homes_owed(site_homes=site_homes, target_pct=standing.adopted_pct)
    if owed is not None:
        row["homes_owed"] = owed.homes
    return row
