"""How many new social tenants could have bought instead: 3.12 to 3.16 and Figures 18 and 19 of the paper."""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Self

from housetick.contracts import regions
from housetick.contracts.errors import InputError
from housetick.contracts.records import from_fields
from housetick.processors.ownership.model.taxpayer.household import DEBT_PAYMENTS
from housetick.processors.ownership.model.taxpayer.saving import HomesFreed

# The paper counts a tenant as a likely buyer only within these limits.
_EARNER_UNDER_AGE = 41
_MOST_PEOPLE = 4

LOWER_QUARTILES = {
    "E12000001": 15_500.0,  # North East
    "E12000002": 15_000.0,  # North West
    "E12000003": 14_040.0,  # Yorkshire and The Humber
    "E12000004": 15_420.0,  # East Midlands
    "E12000005": 16_000.0,  # West Midlands
    "E12000006": 21_456.0,  # East of England
    "E12000007": 24_203.0,  # London
    "E12000008": 21_000.0,  # South East
    "E12000009": 18_558.0,  # South West
}
"""The lower quartile of purchasers' incomes in each of England's regions in 2004-05, from the paper's Figure 19."""

_BAND_TOPS = range(5000, 60_001, 2500)
"""The highest income in each band of the paper's Figure 18. One more band holds every income above these."""
_REGION_NOT_STATED = "not stated"


@dataclass(frozen=True, slots=True)
class Letting:
    """A new social tenancy."""

    income: float | None
    lower_quartile: float | None
    """The lower quartile of purchasers' incomes in the letting's region. A letting with no income may have none."""
    age: float
    """The age of the household's main earner."""
    people: float
    area: str = ""
    """The region's code, or its name if it has no code. It is empty if the region is not known."""
    quartile_is_the_papers: bool = False

    @property
    def threshold(self) -> float | None:
        """The income above which a household could buy: the lower quartile, and enough to pay its other debts."""
        return None if self.lower_quartile is None else self.lower_quartile + DEBT_PAYMENTS

    @property
    def could_buy(self) -> bool:
        """Whether the household passes the paper's tests of income, age and size."""
        earns_enough = self.income is not None and self.threshold is not None and self.income > self.threshold
        return earns_enough and self.age < _EARNER_UNDER_AGE and self.people <= _MOST_PEOPLE


@dataclass(frozen=True, slots=True, kw_only=True)
class RegionDemand:
    """One region's row of the paper's Figure 19. Its counts mean the same as in `Demand`.

    If none of the region's lettings has an income, nothing is known of who could buy, and those figures are None.
    """

    region: str
    lower_quartile: float | None
    threshold: float | None
    threshold_is_from_2004_05: bool
    """Whether the quartile is the paper's, because the user has given none."""
    lettings: int
    without_income: int
    could_buy: int | None
    could_buy_pct: float | None
    demand: int | None
    """`could_buy`, scaled up by this region's own lettings. So the regions need not add up to the whole."""

    @classmethod
    def among(cls, lettings: Sequence[Letting]) -> Self:
        """Return the demand among the lettings of one region."""
        first = lettings[0]
        with_income = sum(letting.income is not None for letting in lettings)
        could_buy = sum(letting.could_buy for letting in lettings)
        return cls(
            region=regions.NAMES.get(first.area, first.area) or _REGION_NOT_STATED,
            lower_quartile=first.lower_quartile,
            threshold=first.threshold,
            threshold_is_from_2004_05=first.quartile_is_the_papers,
            lettings=len(lettings),
            without_income=len(lettings) - with_income,
            could_buy=could_buy if with_income else None,
            could_buy_pct=100 * could_buy / with_income if with_income else None,
            demand=round(could_buy * len(lettings) / with_income) if with_income else None,
        )


@dataclass(frozen=True, slots=True, kw_only=True)
class IncomeBand:
    """One row of the paper's Figure 18. Its percentages are of the lettings whose income is known."""

    above: int | None
    """Every income in the band is more than this. The first band has no such limit, and holds incomes of zero."""
    up_to: int | None
    """The highest income in the band. The last band has none."""
    lettings: int
    lettings_pct: float
    cumulative_pct: float
    could_buy: int


@dataclass(frozen=True, slots=True)
class Demand:
    """How many new social tenants could have bought a share of a home instead."""

    lettings: int
    with_income: int
    """The number of lettings whose income is known."""
    could_buy: int
    could_buy_pct: float
    demand: int
    """`could_buy`, scaled up from the lettings with a known income to all of them."""
    saving: float | None
    """The gross grant saved if they all bought. It is None unless the grant for a new social home is given."""
    ownership_cost: float | None = None
    """The grant that would help them all to buy. It is None unless the grant for a low-cost home is given."""
    net_saving: float | None = None
    without_income: int = 0
    """The number of lettings whose income is not known. They are in no band, and they count in `demand`."""
    regions: tuple[RegionDemand, ...] = ()
    income_bands: tuple[IncomeBand, ...] = ()

    @classmethod
    def among(
        cls, lettings: Sequence[Letting], grant: float | None = None, ownership_grant: float | None = None
    ) -> Self:
        """Return the demand among some lettings.

        `grant` is what a new social home needs, and `ownership_grant` is what a low-cost home needs.
        """
        with_income = sum(letting.income is not None for letting in lettings)
        if not with_income:
            raise InputError("No letting has an income, so there is nothing to scale from.")
        could_buy = sum(letting.could_buy for letting in lettings)
        demand = round(could_buy * len(lettings) / with_income)
        saved = None
        if grant is not None:
            freed = from_fields(HomesFreed, {"homes": demand, "grant": grant, "ownership_grant": ownership_grant})
            saved = freed.figures()
        elif ownership_grant is not None:
            raise InputError("--ownership-grant is taken off the saving, so it needs --grant too.")
        return cls(
            lettings=len(lettings),
            with_income=with_income,
            could_buy=could_buy,
            could_buy_pct=100 * could_buy / with_income,
            demand=demand,
            saving=saved.saving if saved else None,
            ownership_cost=saved.ownership_cost if saved else None,
            net_saving=saved.net_saving if saved else None,
            without_income=len(lettings) - with_income,
            regions=_by_region(lettings),
            income_bands=_by_income(lettings),
        )


def _by_region(lettings: Sequence[Letting]) -> tuple[RegionDemand, ...]:
    """Return the demand in each region that has a letting, in alphabetical order."""
    lettings_by_area = defaultdict(list)
    for letting in lettings:
        lettings_by_area[letting.area].append(letting)
    demands = map(RegionDemand.among, lettings_by_area.values())
    return tuple(sorted(demands, key=lambda demand: demand.region))


def _by_income(lettings: Sequence[Letting]) -> tuple[IncomeBand, ...]:
    """Return every band of income, lowest first, including any that is empty."""
    lettings_by_band = defaultdict(list)
    for letting in lettings:
        if letting.income is not None:
            lettings_by_band[bisect_left(_BAND_TOPS, letting.income)].append(letting)
    with_income = sum(map(len, lettings_by_band.values()))

    bands = []
    lettings_so_far = 0
    for position, (above, up_to) in enumerate(pairwise([None, *_BAND_TOPS, None])):
        in_band = lettings_by_band[position]
        lettings_so_far += len(in_band)
        bands.append(
            IncomeBand(
                above=above,
                up_to=up_to,
                lettings=len(in_band),
                lettings_pct=100 * len(in_band) / with_income,
                cumulative_pct=100 * lettings_so_far / with_income,
                could_buy=sum(letting.could_buy for letting in in_band),
            )
        )
    return tuple(bands)
