"""Pricing loans on a basis, on one day, with one curve. This turns the basis into the arrays that the kernel takes."""

from dataclasses import dataclass
from datetime import date

import numpy as np

from housetick.books.threads import in_threads
from housetick.contracts.loans import DAYS_A_YEAR
from housetick.contracts.nneg import ExitYear, Footing
from housetick.market.curves import Curve, curve_on
from housetick.market.market import Market
from housetick.market.series import Floats, Ints
from housetick.processors.nneg.model.basis import NO_STRESS, Approach, Basis, IndexLinked, Stress
from housetick.processors.nneg.model.exits import MOST_YEARS, NOBODY, ExitModel
from housetick.processors.nneg.model.index_growth import LinkedGrowth, linked_growth
from housetick.processors.nneg.model.kernel import (
    FIGURE_COUNT,
    FLOW_COUNT,
    INDEX_LINKED,
    WORKING_BALANCE,
    WORKING_COUNT,
    WORKING_FORWARD,
    WORKING_PUT,
    WORKING_VOLATILITY,
    Loans,
    Years,
    add_cash_flows,
    price_loans,
)
from housetick.processors.nneg.model.linked_loan import Outlook

MODEL_REVISION = 2
"""This is raised whenever the same logs would give a different result."""

_FEWEST_LOANS_A_THREAD = 2000
_STALE_CURVE_DAYS = 35
_STALE_DEFERMENT_DAYS = 366
_LEAST_VOLATILITY = 1e-9
"""The kernel divides by the volatility, so one of zero is raised to this."""
_NO_INDEX_LINKED_SECTION = IndexLinked(growth_pct=0, drift_pct=0, volatility_pct=0)
"""This fills the kernel's row for linked loans when the basis cannot price them. No loan then reads that row."""


@dataclass(frozen=True, slots=True, kw_only=True)
class Couples:
    """The distinct pairs of lives among some loans. They are few, so exits are worked out for each just once."""

    first: Ints
    second: Ints
    """This is NOBODY for a single borrower."""

    @classmethod
    def among(cls, first: Ints, second: Ints) -> tuple["Couples", Ints]:
        """Return the distinct couples among some loans' lives, and each loan's position among those couples."""
        # Each couple gets one number, whichever life comes first. Ticking those off in a table needs no sort.
        life_count = NOBODY + 1
        keys = np.minimum(first, second) * life_count + np.maximum(first, second)
        is_used = np.zeros(life_count**2, dtype=np.bool_)
        is_used[keys] = True
        distinct_keys = np.flatnonzero(is_used)

        position_of_key = np.empty(len(is_used), dtype=np.int64)
        position_of_key[distinct_keys] = np.arange(len(distinct_keys))
        distinct_first, distinct_second = np.divmod(distinct_keys, life_count)
        return cls(first=distinct_first, second=distinct_second), position_of_key[keys]


@dataclass(frozen=True, slots=True, kw_only=True)
class Pricer:
    """A basis, with the day and the curve on which it prices. Until it has both, nothing can be priced."""

    name: str
    """The name of the basis."""
    basis: Basis
    day: date | None
    curve: Curve | None
    linked_growth: LinkedGrowth

    @classmethod
    def on(cls, name: str, basis: Basis, market: Market) -> "Pricer":
        """Return the pricer for a market's day, with the curve and the index's growth that the basis asks for."""
        if market.day is None:
            curve = None
        elif basis.curve is None:
            curve = Curve.flat((basis.rate_pct or 0) / 100)
        else:
            curve = curve_on(market, basis.curve, market.day)
        growth = linked_growth(basis.index_linked, market)
        return cls(name=name, basis=basis, day=market.day, curve=curve, linked_growth=growth)

    @property
    def footing(self) -> Footing:
        """What this pricer's results rest on."""
        return Footing(
            basis=self.name,
            basis_hash=self.basis.digest,
            model_revision=MODEL_REVISION,
            day=self.day,
            curve_date=self.curve.day if self.curve else None,
            deferment_pct=self.basis.deferment_pct,
            deferment_date=self.basis.deferment_date,
            notes=(*self._notes(), *self.linked_growth.notes),
            index_growth=self.linked_growth.measured,
        )

    @property
    def what_is_missing(self) -> str:
        """A sentence that says why a pricer with no curve cannot price."""
        if self.day is None:
            return "The journal has no day yet. Start the clock, or write one with `housetick day`."
        return f'There is no curve "{self.basis.curve}" for {self.day} or before.'

    def _notes(self) -> list[str]:
        if self.day is None or self.curve is None:
            return [self.what_is_missing]
        notes = []
        if self.curve.day:
            notes.append(f"Terms past the curve's last, {self.curve.years[-1]:g} years, take its last spot rate.")
            curve_age_days = (self.day - self.curve.day).days
            if curve_age_days > _STALE_CURVE_DAYS:
                notes.append(f"The curve is {curve_age_days:,} days old.")
        if self.basis.deferment_date:
            deferment_age_days = (self.day - self.basis.deferment_date).days
            if deferment_age_days < 0:
                notes.append("The deferment rate is dated after the day.")
            elif deferment_age_days > _STALE_DEFERMENT_DAYS:
                notes.append("The deferment rate is dated over a year before the day.")
        return notes

    def running_chances(self, couples: Couples, stress: Stress = NO_STRESS) -> Floats:
        """Return a row for each couple: the chance that their loan is still running after 0, 1, 2... years."""
        basis = self.basis
        prepayment = basis.prepayment_pct / 100 * (1 + stress.prepayment_pct / 100)
        model = ExitModel(
            table=basis.life_table,
            mortality=basis.mortality_pct / 100 * (1 + stress.mortality_pct / 100),
            care_entry=basis.care_entry_pct / 100,
            improvement=basis.improvement_pct / 100,
            years_improved=self._years_improved(),
            prepayment=min(prepayment, 1),
            ends_at_first_death=basis.ends_at_first_death,
        )
        return model.running_chances(couples.first, couples.second)

    def _years_improved(self) -> float:
        """Return the years from the middle of the life table's period to the middle of a loan's first year."""
        assert self.day
        table_year = self.basis.life_table.year
        if table_year is None:
            return 0.0
        days_into_year = self.day.timetuple().tm_yday - 1
        middle_of_first_year = self.day.year + days_into_year / DAYS_A_YEAR + 0.5
        return middle_of_first_year - table_year

    def prices(self, loans: Loans, running: Floats, stress: Stress = NO_STRESS) -> Floats:
        """Return a row for each loan, and a column for each of the kernel's figures.

        A stress on mortality or prepayment must already be in `running`.
        """
        years = self._years(stress)
        loans = _under(stress, loans)
        figures = np.empty((len(loans.value), FIGURE_COUNT))
        no_working = np.empty((0, WORKING_COUNT))

        def price_part(rows: slice) -> None:
            price_loans(loans=loans.take(rows), running=running, years=years, figures=figures[rows], working=no_working)

        in_threads(len(figures), _FEWEST_LOANS_A_THREAD, price_part)
        return figures

    def cash_flows(self, loans: Loans, running: Floats, stress: Stress, *, largest_pounds: float) -> Ints:
        """Return the sums of the loans' expected cash flows, with a row for each year and the kernel's columns."""
        years = self._years(stress)
        loans = _under(stress, loans)

        def flows_of_part(rows: slice) -> Ints:
            flows = np.zeros((MOST_YEARS, FLOW_COUNT), np.int64)
            add_cash_flows(loans.take(rows), running=running, years=years, largest_pounds=largest_pounds, flows=flows)
            return flows

        return np.asarray(np.sum(in_threads(len(loans.value), _FEWEST_LOANS_A_THREAD, flows_of_part), axis=0))

    def year_by_year(self, loan: Loans, running: Floats) -> tuple[ExitYear, ...]:
        """Return the working of a single loan, for each year in which it may end."""
        years = self._years(NO_STRESS)
        working = np.zeros((MOST_YEARS, WORKING_COUNT))
        price_loans(loans=loan, running=running, years=years, figures=np.empty((1, FIGURE_COUNT)), working=working)

        still_running = running[loan.couple[0]]
        exit_chances = -np.diff(still_running)
        spot_rates = -np.log(years.discount) / years.term
        possible_rows = np.flatnonzero(still_running[:MOST_YEARS] > 0)
        return tuple(
            ExitYear(
                year=year,
                term=float(years.term[row]),
                exit_chance=float(exit_chances[row]),
                balance=float(working[row, WORKING_BALANCE]),
                forward=float(working[row, WORKING_FORWARD]),
                volatility_pct=float(working[row, WORKING_VOLATILITY] * 100),
                spot_rate_pct=float(spot_rates[row] * 100),
                put=float(working[row, WORKING_PUT]),
            )
            for year, row in enumerate(possible_rows, start=1)
        )

    def linked_outlook(self) -> Outlook | None:
        """Return what is expected under a new index-linked loan, or None if this pricer cannot price one."""
        linked = self.basis.index_linked
        if self.curve is None or linked is None or self.linked_growth.growth_pct is None:
            return None
        years = self._years(NO_STRESS)
        return Outlook(
            index_growth=years.index_growth,
            sale_delay_years=self.basis.sale_delay_years,
            forward=years.forward[INDEX_LINKED],
            deviation=linked.home.deviation(years.term),
            discount=years.discount,
        )

    def _years(self, stress: Stress) -> Years:
        """Return the discount factors, forward prices and volatilities that all loans share."""
        assert self.curve
        basis = self.basis
        linked = basis.index_linked or _NO_INDEX_LINKED_SECTION
        # Where the index has no growth, no loan reads the row that this fills.
        index_growth = (self.linked_growth.growth_pct or 0) / 100
        year_ends = np.arange(1.0, MOST_YEARS + 1)
        terms = year_ends + basis.sale_delay_years
        rate_shift = (basis.spread_pct + stress.rates_points) / 100
        rates_to_sale = self.curve.spot(terms) + rate_shift
        rates_to_year_end = self.curve.spot(year_ends) + rate_shift

        # The kernel wants roll-up loans first, and index-linked loans second.
        roll_up_growth = self._roll_up_home_growth(rates_to_sale) - stress.deferment_points / 100
        linked_log_forward = np.log1p(index_growth) * terms + linked.home.log_of_mean(terms)
        log_forward = np.stack([roll_up_growth * terms, linked_log_forward])
        volatilities_pct = np.array([basis.volatility_pct, linked.volatility_pct]) + stress.volatility_points

        log_left_after_costs = np.log1p(-basis.sale_costs_pct / 100)
        log_left_after_dilapidation = np.log1p(-basis.dilapidation_pct / 100) * terms
        log_forward += log_left_after_costs + log_left_after_dilapidation
        return Years(
            term=terms,
            discount=np.exp(-rates_to_sale * terms),
            advance_discount=np.exp(-rates_to_year_end * year_ends),
            log_forward=log_forward,
            forward=np.exp(log_forward),
            volatility=np.maximum(volatilities_pct / 100, _LEAST_VOLATILITY),
            index_growth=index_growth,
            drift=linked.home.drift,
            noise_variance=linked.home.noise_variance,
            forward_follows_rates=basis.approach is Approach.DEFERMENT,
        )

    def _roll_up_home_growth(self, interest_rates: Floats) -> Floats | float:
        """Return the continuous rate at which the home under a roll-up loan is taken to grow."""
        if self.basis.approach is Approach.DEFERMENT:
            return interest_rates - (self.basis.deferment_pct or 0) / 100
        return (self.basis.growth_pct or 0) / 100


def _under(stress: Stress, loans: Loans) -> Loans:
    """Apply a stress on house prices. A linked balance moves with the index, as the home does."""
    index_ratio = stress.index_ratio
    if index_ratio == 1:
        return loans
    return loans._replace(
        value=loans.value * index_ratio, balance=loans.balance * np.where(loans.linked, index_ratio, 1)
    )


def expected_exit_years(years: tuple[ExitYear, ...]) -> float:
    return sum(exit_year.year * exit_year.exit_chance for exit_year in years)
