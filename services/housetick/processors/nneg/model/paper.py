"""The index-linked loan on the paper's own assumptions: its cases, its flat discount rates, and its house prices.

The paper does not print its house data. docs/nneg.md says how the figures here were calibrated.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import Annotated, Final, Literal

import numpy as np
from pydantic import Field

from housetick.contracts.choices import Advance, ExitCase, Sex
from housetick.contracts.errors import InputError
from housetick.contracts.nneg import BASIS_POINTS, Age
from housetick.contracts.records import Given, Rate, Share
from housetick.market.series import Floats
from housetick.processors.nneg.model.exits import ExitModel, LifeTable, lives_of
from housetick.processors.nneg.model.home_against_index import HomeAgainstIndex
from housetick.processors.nneg.model.linked_loan import EXIT_YEARS, LinkedLoan, Outlook

# These are the paper's own terms, and so are the defaults.
AGES = (65, 65)
CHARGE_PCT = 3.2
DATA_THROUGH: Final = 2014
GRID_RATES_PCT = (1.5, 4.5, 7.5)
GRID_PREMIUMS_PCT = (0.65, 0.8, 0.95, 1.1, 1.25, 1.4)


@dataclass(frozen=True, slots=True, kw_only=True)
class _HousePrices:
    """The index's yearly growth, and the drift and volatility of a home against the index."""

    growth_pct: float
    drift_pct: float
    volatility_pct: float


_CALIBRATED = {
    2014: _HousePrices(growth_pct=6.33, drift_pct=0.40, volatility_pct=7.68),
    2011: _HousePrices(growth_pct=7.00, drift_pct=0.58, volatility_pct=8.98),
}
"""The figures that were fitted to the paper's grids, by the last year of its data."""


@dataclass(frozen=True, slots=True)
class PaperTerms(Given):
    """The terms of the loan. Rates are yearly, and one that is None takes the value calibrated for `data_through`."""

    case: ExitCase = ExitCase.BASE
    advance: Advance = Advance.LUMP
    age: Annotated[tuple[Age, ...], Field(min_length=1, max_length=2)] = AGES
    sex: Annotated[tuple[Sex, ...], Field(max_length=2)] = ()
    charge_pct: Annotated[float, Field(ge=0, le=20)] = CHARGE_PCT
    data_through: Literal[2011, 2014] = DATA_THROUGH
    growth_pct: Rate | None = None
    drift_pct: Rate | None = None
    volatility_pct: Share | None = None
    noise_pct: Share = 0.0


@dataclass(frozen=True, slots=True)
class Axes(Given):
    """The yearly discount rates and the premiums at which the loan is valued."""

    rate_pct: Annotated[tuple[Rate, ...], Field(min_length=1)] = GRID_RATES_PCT
    premium_pct: tuple[Annotated[float, Field(ge=0, le=20)], ...] = GRID_PREMIUMS_PCT


@dataclass(frozen=True, slots=True)
class Breakeven:
    """The lowest premium that pays for the guarantee, with the assumptions about house prices that gave it.

    If no premium from 0 to 5% is enough, `premium_bp` and `largest_advance_pct` are None.
    """

    premium_bp: float | None
    expected_exit_years: float
    largest_advance_pct: float | None
    growth_pct: float
    drift_pct: float
    volatility_pct: float
    noise_pct: float = 0.0


@dataclass(frozen=True, slots=True, kw_only=True)
class GridCell:
    """The loan's net value at one discount rate and one premium."""

    rate_pct: float
    premium_pct: float
    largest_advance_pct: float
    net_value: float


@dataclass(frozen=True, slots=True, kw_only=True)
class Grid:
    """The loan's net values, with a row for each discount rate and a column for each premium."""

    expected_exit_years: float
    rows: tuple[tuple[GridCell, ...], ...]

    @property
    def cells(self) -> list[GridCell]:
        cells: list[GridCell] = []
        for row in self.rows:
            cells.extend(row)
        return cells


class PaperLoan:
    """The paper's loan, on some terms and a life table. A `rate` is a yearly fraction."""

    def __init__(self, terms: PaperTerms, table: LifeTable) -> None:
        if terms.case is ExitCase.CARE and len(terms.age) < 2:
            raise InputError("The care case starts with one of two borrowers in care. Give two ages.")
        sexes_matter = bool(terms.sex) or table.male != table.female
        if sexes_matter and len(terms.sex) != len(terms.age):
            raise InputError("Give a sex for each age.")
        self._terms = terms
        self._table = table
        self._house_prices = _house_prices_for(terms)

    @cached_property
    def exit_chances(self) -> Floats:
        """The chance that the loan ends in year 1, 2, 3..."""
        terms = self._terms
        # With no sexes given, the table is the same for both.
        sexes = terms.sex or (Sex.MALE, Sex.MALE)
        lives = lives_of(ages=terms.age, sexes=sexes, second_in_care=terms.case is ExitCase.CARE)
        model = ExitModel(table=self._table, ends_at_first_death=terms.case is ExitCase.ALTERNATIVE)
        (running,) = model.running_chances(first=np.array([lives.first]), second=np.array([lives.second]))
        return np.asarray(-np.diff(running))

    def discounted_at(self, rate: float) -> LinkedLoan:
        """Return the loan as it is valued at one discount rate."""
        growth = self._house_prices.growth_pct / 100
        home = HomeAgainstIndex(
            drift=self._house_prices.drift_pct / 100,
            volatility=self._house_prices.volatility_pct / 100,
            noise=self._terms.noise_pct / 100,
        )
        outlook = Outlook(
            index_growth=growth,
            sale_delay_years=0,
            forward=(1 + growth) ** EXIT_YEARS * np.exp(home.log_of_mean(EXIT_YEARS)),
            deviation=home.deviation(EXIT_YEARS),
            discount=1 / (1 + rate) ** EXIT_YEARS,
        )
        return LinkedLoan(
            advance=self._terms.advance,
            charge=self._terms.charge_pct / 100,
            exit_chances=self.exit_chances,
            outlook=outlook,
        )

    def breakeven(self, rate: float) -> Breakeven:
        """Return the lowest premium at which the net value is zero, and the advance that goes with it."""
        loan = self.discounted_at(rate)
        premium = loan.breakeven_premium()
        return Breakeven(
            premium_bp=None if premium is None else premium * BASIS_POINTS,
            expected_exit_years=loan.expected_exit_years,
            largest_advance_pct=None if premium is None else loan.largest_advance(premium) * 100,
            growth_pct=self._house_prices.growth_pct,
            drift_pct=self._house_prices.drift_pct,
            volatility_pct=self._house_prices.volatility_pct,
            noise_pct=self._terms.noise_pct,
        )

    def grid(self, axes: Axes) -> Grid:
        """Return the net value at each discount rate and premium."""
        rows = []
        for rate_pct in axes.rate_pct:
            row = [self._cell(rate_pct=rate_pct, premium_pct=premium_pct) for premium_pct in axes.premium_pct]
            rows.append(tuple(row))
        return Grid(expected_exit_years=float(self.exit_chances @ EXIT_YEARS), rows=tuple(rows))

    def _cell(self, *, rate_pct: float, premium_pct: float) -> GridCell:
        loan = self.discounted_at(rate_pct / 100)
        return GridCell(
            rate_pct=rate_pct,
            premium_pct=premium_pct,
            largest_advance_pct=loan.largest_advance(premium_pct / 100) * 100,
            net_value=loan.net_value(premium_pct / 100),
        )


def _house_prices_for(terms: PaperTerms) -> _HousePrices:
    calibrated = _CALIBRATED[terms.data_through]
    return _HousePrices(
        growth_pct=calibrated.growth_pct if terms.growth_pct is None else terms.growth_pct,
        drift_pct=calibrated.drift_pct if terms.drift_pct is None else terms.drift_pct,
        volatility_pct=calibrated.volatility_pct if terms.volatility_pct is None else terms.volatility_pct,
    )
