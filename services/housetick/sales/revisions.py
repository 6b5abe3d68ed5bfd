"""Counting how one build of the sales index differs from the last."""

from typing import NamedTuple

import numpy as np

from housetick.market.panel import Flags, Floats
from housetick.market.sales_index import SalesIndex


class Changes(NamedTuple):
    """The numbers of observations that are new, and that have been revised or taken away."""

    new: int
    revised: int


def changes_between(before: SalesIndex, after: SalesIndex) -> Changes:
    new = sum(len(series.periods) for series in after.series.values())
    revised = 0
    for name, old in before.series.items():
        if name not in after.series:
            revised += len(old.periods)
            continue
        now = after.series[name].on(old.periods)
        new -= int(np.count_nonzero(~np.isnan(now.values) | ~np.isnan(now.volumes)))
        revised += int(np.count_nonzero(_differ(old.values, now.values) | _differ(old.volumes, now.volumes)))
    return Changes(new=new, revised=revised)


def _differ(figures: Floats, others: Floats) -> Flags:
    return np.asarray((figures != others) & ~(np.isnan(figures) & np.isnan(others)))
