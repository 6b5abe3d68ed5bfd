"""Andrews and Oberoi's loan, linked to the house price index, on a house worth 1.

The paper prints neither its formula nor its house data. docs/nneg.md gives this reading, and how it was calibrated.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import Annotated, Literal

import numpy as np
from pydantic import Field
from scipy.optimize import brentq

from housetick.contracts.choices import Advance, ExitCase, Sex
from housetick.contracts.errors import InputError
from housetick.contracts.nneg import HIGHEST_PREMIUM, Age
from housetick.contracts.records import Given, Rate, Share
from housetick.market.series import Floats
from housetick.processors.nneg.model.black import expected_loss
from housetick.processors.nneg.model.exits import NOBODY, YEARS, ExitModel, LifeTable, life

CALIBRATED = {2014: (6.33, 0.40, 7.68), 2011: (7.00, 0.58, 8.98)}
"""Index growth, basis drift and basis volatility, in percent, by the last year of the paper's data."""
INSTALMENTS = 10


@dataclass(frozen=True, slots=True)
class PaperTerms(Given):
    """Rates are yearly. The three that are None take the values calibrated for `data_through`."""

    case: ExitCase = ExitCase.BASE
    advance: Advance = Advance.LUMP
    age: Annotated[tuple[Age, ...], Field(min_length=1, max_length=2)] = (65, 65)
    sex: Annotated[tuple[Sex, ...], Field(max_length=2)] = ()
    charge_pct: Annotated[float, Field(ge=0, le=20)] = 3.2
    data_through: Literal[2011, 2014] = 2014
    growth_pct: Rate | None = None
    drift_pct: Rate | None = None
    volatility_pct: Share | None = None


@dataclass(frozen=True, slots=True)
class Breakeven:
    """With no premium from 0 to 5% that pays for the guarantee, `premium_bp` and the advance are None."""

    premium_bp: float | None
    expected_exit_years: float
    largest_advance_pct: float | None
    growth_pct: float
    drift_pct: float
    volatility_pct: float


class PaperLoan:
    def __init__(self, terms: PaperTerms, table: LifeTable) -> None:
        if terms.case is ExitCase.CARE and len(terms.age) < 2:
            raise InputError("The care case starts with one of two borrowers in care. Give two ages.")
        if len(terms.sex) not in (0, len(terms.age)) or (not terms.sex and table.male != table.female):
            raise InputError("Give a sex for each age.")
        self._terms, self._table = terms, table
        given = (terms.growth_pct, terms.drift_pct, terms.volatility_pct)
        self._house_pct = [c if g is None else g for g, c in zip(given, CALIBRATED[terms.data_through], strict=True)]

    @cached_property
    def exits(self) -> Floats:
        """The chance that it ends in year 1, 2, 3..."""
        terms, count = self._terms, len(self._terms.age)
        female = [sex is Sex.FEMALE for sex in terms.sex] or False
        lives = np.append(life(terms.age, female, [False, terms.case is ExitCase.CARE][:count]), NOBODY)
        model = ExitModel(self._table, ends_at_first_death=terms.case is ExitCase.ALTERNATIVE)
        return np.asarray(-np.diff(model.in_force(lives[:1], lives[1:2])[0]))

    @property
    def expected_exit(self) -> float:
        return float(self.exits @ np.arange(1, YEARS + 1))

    def largest_advance(self, premium: float) -> float:
        """The advance that grows to the whole of the house by the expected exit."""
        return float((1 + self._terms.charge_pct / 100 + premium) ** -self.expected_exit)

    def net_value(self, premium: float, rate: float) -> float:
        """The present value of the premiums, less that of the losses."""
        growth, drift, volatility = (each / 100 for each in self._house_pct)
        years = np.arange(1, YEARS + 1)

        def balances(extra: float) -> Floats:
            grown = ((1 + growth) * (1 + self._terms.charge_pct / 100 + extra)) ** np.arange(YEARS + 1)
            if self._terms.advance is Advance.LUMP:
                return np.asarray(self.largest_advance(premium) * grown[1:])
            return np.convolve(grown, np.full(INSTALMENTS, self.largest_advance(premium) / INSTALMENTS))[:YEARS]

        owed = balances(premium)
        losses = expected_loss((1 + growth) ** years * np.exp(drift * years), owed, volatility * np.sqrt(years))
        return float(self.exits @ ((owed - balances(0) - losses) / (1 + rate) ** years))

    def breakeven(self, rate: float) -> Breakeven:
        """The lowest premium at which the net value is zero."""
        trials = np.linspace(0, HIGHEST_PREMIUM, 51)
        first = next((at for at, premium in enumerate(trials) if self.net_value(premium, rate) >= 0), None)
        if first is None:
            return Breakeven(None, self.expected_exit, None, *self._house_pct)
        premium = brentq(self.net_value, trials[first - 1], trials[first], (rate,), xtol=1e-12) if first else 0.0
        return Breakeven(premium * 1e4, self.expected_exit, self.largest_advance(premium) * 100, *self._house_pct)

    def grid(self, rates_pct: tuple[float, ...], premiums_pct: tuple[float, ...]) -> list[dict[str, float]]:
        return [
            {
                "rate_pct": rate,
                "premium_pct": premium,
                "largest_advance_pct": self.largest_advance(premium / 100) * 100,
                "net_value": self.net_value(premium / 100, rate / 100),
            }
            for rate in rates_pct
            for premium in premiums_pct
        ]


@dataclass(frozen=True, slots=True)
class Axes(Given):
    rate_pct: Annotated[tuple[Rate, ...], Field(min_length=1)] = (1.5, 4.5, 7.5)
    premium_pct: tuple[Annotated[float, Field(ge=0, le=20)], ...] = (0.65, 0.8, 0.95, 1.1, 1.25, 1.4)
