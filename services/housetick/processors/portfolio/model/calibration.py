"""A calibration: how to correct an indexed value, and how wide the bands around it are. fitting.py makes one."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Annotated, NamedTuple

import numpy as np
import polars as pl
from numpy.typing import NDArray
from pydantic import Field

from housetick.contracts.records import STORED_ONLY_IF_SET, Given
from housetick.market.house_prices import PROPERTY_TYPES
from housetick.market.series import Floats
from housetick.processors.portfolio.model.home_corrections import HomeCorrections, HomeFacts

ANY = ""
"""As a group's area or type, this means all of them."""
YEARS_AT_START = 2
"""Bands go as a power of the years since valuation plus this, because even a new valuation is some way out."""
_WIDEST_LOG_EDGE = 4
"""An edge is at most about 55 times the value, so that no calibration can overflow a sum of pence."""

Positive = Annotated[float, Field(ge=1e-6, le=20)]
Quantile = Annotated[float, Field(ge=-3, le=3)]


class BandedValues(NamedTuple):
    """The calibrated values of some homes, and the edges of their 68% and 95% bands."""

    value: Floats
    low_95: Floats
    low_68: Floats
    high_68: Floats
    high_95: Floats


@dataclass(frozen=True, slots=True)
class BandScale(Given):
    """How wide the bands are for a district or region, for a type, or for both. Empty text means any."""

    area: str
    property_type: str
    scale: Positive
    pairs: int


@dataclass(frozen=True, slots=True)
class Calibration(Given):
    """A correction to indexed values, and bands around them, learnt from `pairs` repeat sales.

        value = indexed x level x (new_build, if the home was new when valued) x any home_corrections
        log(edge / value) = the edge's quantile x the home's scale x (years + 2) ** widening

    The four `quantiles` are for the edges from lowest to highest.
    """

    pairs: int
    level: Positive
    new_build: Positive
    widening: Annotated[float, Field(ge=0, le=1)]
    quantiles: Annotated[tuple[Quantile, ...], Field(min_length=4, max_length=4)]
    scales: tuple[BandScale, ...] = ()
    home_corrections: Annotated[HomeCorrections | None, STORED_ONLY_IF_SET] = None

    def __post_init__(self) -> None:
        if list(self.quantiles) != sorted(self.quantiles):
            raise ValueError("quantiles: they must rise")

    def scales_in(self, areas: Iterable[tuple[str, str]]) -> Floats:
        """Return the scales with a row for each (area, region), and a column for each property type."""
        by_group = {(group.area, group.property_type): group.scale for group in self.scales}
        rows = []
        for area, region in areas:
            rows.append([_scale_of(by_group, area=area, region=region, property_type=kind) for kind in PROPERTY_TYPES])
        return np.reshape(rows, (-1, len(PROPERTY_TYPES)))

    def scales_of(self, pairs: pl.DataFrame) -> Floats:
        """Return the scale of each repeat sale."""
        areas = pairs.select("area", "region").unique("area").sort("area")
        scales = self.scales_in(areas.rows())
        rows = areas["area"].search_sorted(pairs["area"]).to_numpy()
        return np.asarray(scales[rows, pairs["property_type"].to_numpy()])

    def widths(self, *, years: Floats, scales: Floats) -> Floats:
        """Return what each quantile is multiplied by, to give the log of its edge over the value."""
        return np.asarray(scales * (years + YEARS_AT_START) ** self.widening)

    def applied(
        self,
        *,
        indexed: Floats,
        new_build: NDArray[np.bool_],
        years: Floats,
        scales: Floats,
        facts: HomeFacts | None = None,
    ) -> BandedValues:
        """Correct and band some indexed values. `years` are those since each home's valuation.

        `facts` are needed only if it has corrections for one home.
        """
        values = indexed * self.level * np.where(new_build, self.new_build, 1)
        if self.home_corrections:
            assert facts
            values *= self.home_corrections.factors(facts, new_build=new_build, years=years)
        widths = self.widths(years=years, scales=scales)

        def edge(quantile: float) -> Floats:
            return np.asarray(values * np.exp(np.minimum(quantile * widths, _WIDEST_LOG_EDGE)))

        low_95, low_68, high_68, high_95 = self.quantiles
        return BandedValues(
            value=values, low_95=edge(low_95), low_68=edge(low_68), high_68=edge(high_68), high_95=edge(high_95)
        )

    def applied_to(self, pairs: pl.DataFrame) -> BandedValues:
        """Correct and band the indexed first price of each repeat sale."""
        return self.applied(
            indexed=pairs["indexed"].to_numpy(),
            new_build=pairs["new_build"].to_numpy(),
            years=pairs["years"].to_numpy(),
            scales=self.scales_of(pairs),
            facts=facts_of(pairs) if self.home_corrections else None,
        )


def facts_of(pairs: pl.DataFrame) -> HomeFacts:
    return HomeFacts._make(pairs[field].to_numpy() for field in HomeFacts._fields)


def _scale_of(by_group: Mapping[tuple[str, str], float], *, area: str, region: str, property_type: str) -> float:
    """Return the scale of the smallest group that holds such a home, or 1 if no group does."""
    places = [place for place in (area, region) if place]
    for place in (*places, ANY):
        for kind in (property_type, ANY):
            if (place, kind) in by_group:
                return by_group[place, kind]
    return 1.0
