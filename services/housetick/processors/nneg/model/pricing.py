"""Pricing loans on a basis, on one day, with one curve."""

from dataclasses import dataclass
from datetime import date

import numpy as np

from housetick.books.threads import in_parts
from housetick.contracts.loans import DAYS_A_YEAR
from housetick.contracts.nneg import ExitYear, Footing
from housetick.market.curves import Curve, curve_on
from housetick.market.market import Market
from housetick.market.series import Floats, Ints
from housetick.processors.nneg.model.basis import NO_STRESS, Approach, Basis, IndexLinked, Stress
from housetick.processors.nneg.model.exits import NOBODY, YEARS, ExitModel
from housetick.processors.nneg.model.kernel import FIGURES, Loans, Years, price_loans

MODEL_REVISION = 2
"""Raised whenever the same logs would give a different result."""

_LOANS_A_THREAD = 2000
_STALE_CURVE_DAYS, _STALE_DEFERMENT_DAYS = 35, 366
_LEAST_VOLATILITY = 1e-9


@dataclass(frozen=True, slots=True)
class Couples:
    """The distinct pairs of lives among some loans. They are few, so exits are worked out for each just once."""

    first: Ints
    second: Ints

    @classmethod
    def of(cls, first: Ints, second: Ints) -> tuple["Couples", Ints]:
        """And each loan's position among them."""
        keys = np.minimum(first, second) * (NOBODY + 1) + np.maximum(first, second)
        used = np.zeros((NOBODY + 1) ** 2, dtype=np.bool_)
        used[keys] = True
        distinct = np.flatnonzero(used)
        positions = np.empty(len(used), dtype=np.int64)
        positions[distinct] = np.arange(len(distinct))
        return cls(*np.divmod(distinct, NOBODY + 1)), positions[keys]


@dataclass(frozen=True, slots=True)
class Pricer:
    name: str
    basis: Basis
    day: date | None
    curve: Curve | None
    """Until there is a day and a curve, nothing can be priced."""

    @classmethod
    def on(cls, name: str, basis: Basis, market: Market) -> "Pricer":
        if market.day is None:
            return cls(name, basis, None, None)
        flat = Curve.flat((basis.rate_pct or 0) / 100)
        return cls(name, basis, market.day, flat if basis.curve is None else curve_on(market, basis.curve, market.day))

    @property
    def footing(self) -> Footing:
        basis, quoted = self.basis, self.curve.day if self.curve else None
        dated = basis.deferment_pct, basis.deferment_date
        return Footing(self.name, basis.digest, MODEL_REVISION, self.day, quoted, *dated, tuple(self._notes()))

    def _notes(self) -> list[str]:
        if self.day is None:
            return ["The journal has no day yet. Start the clock, or write one with `housetick day`."]
        if self.curve is None:
            return [f'There is no curve "{self.basis.curve}" for {self.day} or before.']
        notes, set_on = [], self.basis.deferment_date
        if self.curve.day:
            notes.append(f"Terms past the curve's last, {self.curve.years[-1]:g} years, take its last spot rate.")
            if (age := (self.day - self.curve.day).days) > _STALE_CURVE_DAYS:
                notes.append(f"The curve is {age:,} days old.")
        if set_on and not 0 <= (self.day - set_on).days <= _STALE_DEFERMENT_DAYS:
            notes.append(
                f"The deferment rate is dated {'after' if set_on > self.day else 'over a year before'} the day."
            )
        return notes

    def in_force(self, couples: Couples, stress: Stress = NO_STRESS) -> Floats:
        basis, table = self.basis, self.basis.life_table
        assert self.day
        # A year of the loan is improved to its middle, as the table's own year is.
        middle = self.day.year + (self.day.timetuple().tm_yday - 1) / DAYS_A_YEAR + 0.5
        model = ExitModel(
            table,
            basis.mortality_pct / 100 * (1 + stress.mortality_pct / 100),
            basis.care_entry_pct / 100,
            basis.improvement_pct / 100,
            0.0 if table.year is None else middle - table.year,
            min(basis.prepayment_pct / 100 * (1 + stress.prepayment_pct / 100), 1),
            basis.ends_at_first_death,
        )
        return model.in_force(couples.first, couples.second)

    def prices(self, loans: Loans, in_force: Floats, stress: Stress = NO_STRESS) -> Floats:
        """A row for each loan, and a column for each of the kernel's figures."""
        shock, years = 1 + stress.house_prices_pct / 100, self._years(stress)
        if shock != 1:
            loans = loans._replace(value=loans.value * shock, balance=loans.balance * np.where(loans.linked, shock, 1))
        out = np.empty((len(loans.value), FIGURES))

        def part(some: slice) -> None:
            price_loans(Loans._make(column[some] for column in loans), in_force, years, out[some], np.empty((0, 4)))

        in_parts(len(out), _LOANS_A_THREAD, part)
        return out

    def year_by_year(self, loan: Loans, in_force: Floats) -> tuple[ExitYear, ...]:
        years, working = self._years(NO_STRESS), np.zeros((YEARS, 4))
        price_loans(loan, in_force, years, np.empty((1, FIGURES)), working)
        running = in_force[loan.couple[0]]
        spots = -np.log(years.discount) / years.term
        owed, forward, volatility, put = working.T
        table = np.stack([years.term, -np.diff(running), owed, forward, volatility * 100, spots * 100, put], axis=1)
        return tuple(ExitYear(at + 1, *row) for at, row in enumerate(table[running[:-1] > 0].tolist()))

    def _years(self, stress: Stress) -> Years:
        basis, linked = self.basis, self.basis.index_linked or IndexLinked(0, 0, 0)
        assert self.curve
        ends = np.arange(1.0, YEARS + 1)
        terms, shift = ends + basis.sale_delay_years, (basis.spread_pct + stress.rates_points) / 100
        spots, deferred = self.curve.spot(terms) + shift, basis.approach is Approach.DEFERMENT
        growth = spots - (basis.deferment_pct or 0) / 100 if deferred else (basis.growth_pct or 0) / 100
        linked_growth = np.log1p(linked.growth_pct / 100) + linked.drift_pct / 100
        log_forward = np.stack([(growth - stress.deferment_points / 100) * terms, linked_growth * terms])
        log_forward += np.log1p(-basis.sale_costs_pct / 100) + np.log1p(-basis.dilapidation_pct / 100) * terms
        volatilities = (np.array([basis.volatility_pct, linked.volatility_pct]) + stress.volatility_points) / 100
        return Years(
            term=terms,
            discount=np.exp(-spots * terms),
            advance_discount=np.exp(-(self.curve.spot(ends) + shift) * ends),
            log_forward=log_forward,
            forward=np.exp(log_forward),
            volatility=np.maximum(volatilities, _LEAST_VOLATILITY),
            index_growth=linked.growth_pct / 100,
            drift=linked.drift_pct / 100,
            forward_follows_rates=deferred,
        )


def expected_exit(years: tuple[ExitYear, ...]) -> float:
    return sum(each.year * each.exit_chance for each in years)
