"""How wrong an indexed value may be, from repeat sales: ARAC's bands (2.6), and a fitted calibration of our own."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from itertools import product
from typing import Annotated

import numpy as np
import polars as pl
from numpy.typing import NDArray
from pydantic import Field

from housetick.contracts.errors import InputError
from housetick.contracts.records import Given
from housetick.market.house_prices import PROPERTY_TYPES
from housetick.market.series import Floats, Ints

FEWEST_PAIRS = 50
_FEWEST_IN_A_GROUP = 30
_QUANTILES = (0.025, 0.16, 0.84, 0.975)
_YEARS_AT_START = 2
"""Bands go as a power of the years since valuation plus this, because even a new valuation is some way out."""
_USUAL_WIDENING = 0.25
_YEARS_TO_SHOW_A_LEVEL = 5
_MOST_QUICK_RESALES = 0.15
"""Of the value in a fit. Homes resold within two years have often been done up, and a short file is full of them."""
_PRIOR_PAIRS = {"new_build": 20, "level": 100, "widening": 500, "scale": 200}
"""With this many pairs, an estimate is given half of the weight, and what was expected before it the other half."""
Positive = Annotated[float, Field(ge=1e-6, le=20)]


@dataclass(frozen=True, slots=True)
class BandScale(Given):
    """For a district or region, a type, or both. Empty text is any."""

    area: str
    property_type: str
    scale: Positive
    pairs: int


@dataclass(frozen=True, slots=True)
class Calibration(Given):
    """value = indexed x level x (new_build, if it was new when valued).

    The log of each band's edge over that is its quantile x the home's scale x (years + 2) ** widening.
    """

    pairs: int
    level: Positive
    new_build: Positive
    widening: Annotated[float, Field(ge=0, le=1)]
    quantiles: Annotated[tuple[Annotated[float, Field(ge=-3, le=3)], ...], Field(min_length=4, max_length=4)]
    scales: tuple[BandScale, ...] = ()

    def __post_init__(self) -> None:
        if list(self.quantiles) != sorted(self.quantiles):
            raise ValueError("quantiles: they must rise")

    def scales_in(self, areas: Iterable[tuple[str, str]]) -> Floats:
        """By (area, region) and type: that of the smallest group that had enough pairs."""
        known = {(each.area, each.property_type): each.scale for each in self.scales}

        def scale(area: str, region: str, kind: str) -> float:
            keys = product((*filter(None, (area, region)), ""), (kind, ""))
            return next((known[key] for key in keys if key in known), 1.0)

        return np.reshape([scale(*area, kind) for area in areas for kind in PROPERTY_TYPES], (-1, len(PROPERTY_TYPES)))

    def scales_of(self, pairs: pl.DataFrame) -> Floats:
        areas = pairs.select("area", "region").unique("area").sort("area")
        rows = areas["area"].search_sorted(pairs["area"]).to_numpy()
        return np.asarray(self.scales_in(areas.rows())[rows, pairs["property_type"].to_numpy()])

    def applied(self, indexed: Floats, new_build: NDArray[np.bool_], years: Floats, scales: Floats) -> Floats:
        """Five rows: the value, then the edges from lowest to highest."""
        values = indexed * self.level * np.where(new_build, self.new_build, 1)
        widths = scales * (years + _YEARS_AT_START) ** self.widening
        return np.asarray(values * np.exp(np.minimum(np.outer((0, *self.quantiles), widths), 4)))

    def applied_to(self, pairs: pl.DataFrame) -> Floats:
        indexed, new_build, years = (pairs[name].to_numpy() for name in ("indexed", "new_build", "years"))
        return self.applied(indexed, new_build, years, self.scales_of(pairs))


def arac_bands(pairs: pl.DataFrame) -> Calibration:
    """One and two standard deviations of the log error about zero. Values stay as they are."""
    errors, scales = pairs["log_error"].to_numpy(), []
    for (area, kind), rows in _groups(pairs):
        scales.append(BandScale(area, kind, max(float(np.sqrt(np.mean(errors[rows] ** 2))), 1e-6), len(rows)))
    return Calibration(pairs.height, 1, 1, 0, (-2, -1, 1, 2), tuple(scales))


def fitted(pairs: pl.DataFrame) -> Calibration:
    if pairs.height < FEWEST_PAIRS:
        raise InputError(
            f"There are {pairs.height} repeat sales to fit, and {FEWEST_PAIRS} are needed. Give more sales."
        )
    errors, new, years = (pairs[name].to_numpy() for name in ("log_error", "new_build", "years"))
    premium = 0.0
    if new.any() and not new.all():
        premium = _believed("new_build", min(new.sum(), (~new).sum())) * (
            np.median(errors[new]) - np.median(errors[~new])
        )
    errors, held = errors - premium * new, years >= _YEARS_AT_START
    level = _believed("level", (years >= _YEARS_TO_SHOW_A_LEVEL).sum()) * _level(
        pairs["price"].to_numpy(), errors, held
    )
    surprises, ages = -errors - level, np.log(years + _YEARS_AT_START)
    widening = _USUAL_WIDENING
    if held.sum() >= FEWEST_PAIRS and np.ptp(ages[held]):
        sixths = np.array_split(np.flatnonzero(held)[np.argsort(ages[held], kind="stable")], 6)
        sizes = [np.log(np.median(np.abs(surprises[rows] - np.median(surprises))) + 1e-4) for rows in sixths]
        slope = np.clip(np.polyfit([ages[rows].mean() for rows in sixths], sizes, 1)[0], 0, 0.5)
        widening += _believed("widening", held.sum()) * (slope - widening)
    surprises = surprises / np.exp(widening * ages)
    unit = Calibration(pairs.height, float(np.exp(level)), float(np.exp(-premium)), float(widening), (1, 1, 1, 1))
    unit = replace(unit, scales=_pooled_scales(pairs, np.abs(surprises - np.median(surprises))))
    return replace(unit, quantiles=tuple(np.quantile(surprises / unit.scales_of(pairs), _QUANTILES).tolist()))


def _believed(estimate: str, pairs: float) -> float:
    return float(pairs / (pairs + _PRIOR_PAIRS[estimate]))


def _level(prices: Floats, errors: Floats, held: NDArray[np.bool_]) -> float:
    """What makes the total right. A price that is out by a factor of three counts as no more."""
    weights, quick = prices.astype(float), prices[~held].sum()
    if quick and held.any():
        weights[~held] *= min(1, _MOST_QUICK_RESALES / (1 - _MOST_QUICK_RESALES) * prices[held].sum() / quick)
    return float(-np.log(np.average(np.clip(np.exp(errors), 1 / 3, 3), weights=weights)))


def _groups(pairs: pl.DataFrame) -> Iterator[tuple[tuple[str, str], Ints]]:
    """All the pairs, and then each type, region and district that has enough. Wider groups come first."""
    kinds = pl.Series(list(map(str, PROPERTY_TYPES))).gather(pairs["property_type"])
    rows = pairs.select("area", "region", kind=kinds, any=pl.lit("")).with_row_index()
    found = {("", ""): np.arange(pairs.height)}
    for place, kind in product(("any", "region", "area"), ("any", "kind")):
        grouped = rows.group_by(where=place, what=kind).agg("index").sort("where", "what")
        for where, what, index in grouped.filter(pl.col("index").list.len() >= _FEWEST_IN_A_GROUP).rows():
            found.setdefault((where, what), np.array(index))
    return iter(found.items())


def _pooled_scales(pairs: pl.DataFrame, sizes: Floats) -> tuple[BandScale, ...]:
    """Each group's spread is drawn towards that of the wider groups that it is in."""
    found: dict[tuple[str, str], BandScale] = {}
    whole, region_of = float(np.median(sizes)) or 1.0, dict(pairs.select("area", "region").unique().rows())
    for (area, kind), rows in _groups(pairs):
        wider = region_of.get(area, "") if region_of.get(area) != area else ""
        expected = found[wider, ""].scale if area and (wider, "") in found else 1.0
        if area and kind:
            expected = found[area, ""].scale * found["", kind].scale
        own = max(float(np.median(sizes[rows])) / whole, 0.1) if area or kind else 1.0
        found[area, kind] = BandScale(
            area, kind, expected * (min(own, 10) / expected) ** _believed("scale", len(rows)), len(rows)
        )
    return tuple(found.values())
