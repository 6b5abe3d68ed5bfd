"""The expected credit loss of each loan under a scenario. loss_kernel.py has the arithmetic."""

from functools import cached_property, partial
from pkgutil import resolve_name
from typing import Any, NamedTuple

import numpy as np

from housetick.books.threads import in_threads
from housetick.contracts.risk import Scenario
from housetick.market.panel import Flags
from housetick.market.series import Floats, Ints
from housetick.processors.portfolio.model.credit import schedules
from housetick.processors.portfolio.model.credit.gaps import Gaps
from housetick.processors.portfolio.model.credit.loss_layout import Homes, Parts, Working
from housetick.processors.portfolio.model.credit.terms import Terms
from housetick.processors.portfolio.model.loan_values import ValuedHomes
from housetick.processors.portfolio.model.passes import read_only
from housetick.processors.portfolio.model.stress import price_paths, sale_in

_HOMES_A_THREAD = 20_000
_RUNS = 256
"""A run's number and a home's years then fit in 16 bits, which NumPy sorts in one pass."""
_MOST_YEARS = 200
"""No loan's dates are further apart, and a loan with no maturity date is taken to run for this long."""
_LARGEST_LOSS = 1e12
"""Discounting at a rate below zero makes a distant loss larger. Up to this many pence, no sum can overflow."""
_KERNEL = "housetick.processors.portfolio.model.credit.loss_kernel:expected_losses"
"""Numba takes a second to import, and a book with no losses to work out should not wait for it."""


class Outlook(NamedTuple):
    """A scenario, with the position among its `all_shocks` of the one that each home follows."""

    scenario: Scenario
    shock_of_each_home: Ints


class ScenarioLosses(NamedTuple):
    """Each array has a cell for each loan."""

    pence: Floats
    """These are not rounded, and mean nothing for a loan that lacks something."""
    has_a_chance: Flags
    """Marks the loans that are in default, or have a probability of it."""


class Losses:
    """The loans of a block, laid out once for any number of scenarios."""

    def __init__(self, terms: Terms, homes: ValuedHomes) -> None:
        self._terms = terms
        self._block = terms.block
        self._homes = homes

    @cached_property
    def _marked_by_lack(self) -> dict[str, Flags]:
        terms = self._terms
        needs_a_schedule = terms.stages == 2
        return {
            "a value": ~self._block.of_each_loans_home(self._homes.valued),
            "a rate": np.isnan(terms.rates),
            "a maturity date": needs_a_schedule & ~terms.gives("maturity_date"),
            "a known way of repayment": needs_a_schedule & terms.has_no_schedule,
        }

    def gaps(self, has_a_chance: Flags) -> Gaps:
        return Gaps({**self._marked_by_lack, "a probability of default": ~has_a_chance})

    @cached_property
    def _order(self) -> Ints | slice:
        """The rows of the loans, in the order of their homes. A home's parts are in order of id, wherever they lie."""
        block = self._block
        if block.homes is block:
            return slice(None)
        by_id = block.rows_by_id if len(block.homes) < len(block) else np.arange(len(block))
        return np.asarray(by_id[np.argsort(block.home_rows[by_id], kind="stable")], dtype=np.int64)

    @cached_property
    def parts(self) -> Parts:
        """A part with no schedule of its own keeps its balance, since it still bears on its home's other parts."""
        terms = self._terms
        has_a_maturity = terms.gives("maturity_date")
        has_a_schedule = has_a_maturity & ~terms.has_no_schedule & ~np.isnan(terms.rates)
        rates = schedules.monthly(np.nan_to_num(terms.rates))
        share_repaid = schedules.share_repaid(after=12, monthly_rates=rates, months=terms.months_left)
        years_left = np.where(has_a_maturity, np.ceil(terms.months_left / 12), _MOST_YEARS).astype(np.int64)
        can_be_worked_out = Gaps(self._marked_by_lack).lacks_nothing
        parts = Parts(
            balances=terms.balances,
            interest_only=terms.interest_only,
            first_repaid=(terms.balances - terms.interest_only) * share_repaid * has_a_schedule,
            growth=np.exp(12 * np.log1p(rates)),
            years_left=years_left,
            years_counted=np.where(terms.stages == 2, np.minimum(years_left, _MOST_YEARS), 1) * can_be_worked_out,
            in_default=terms.stages == 3,
        )
        return Parts._make(read_only(column[self._order]) for column in parts)

    @cached_property
    def _part_counts(self) -> Ints:
        return self._block.homes.optional("parts", default=1)

    @cached_property
    def _end_parts(self) -> Ints:
        return np.cumsum(self._part_counts, dtype=np.int64)

    @cached_property
    def _first_parts(self) -> Ints:
        return self._end_parts - self._part_counts

    @cached_property
    def _order_of_homes(self) -> Ints:
        """Within each short run of homes, they are sorted by the years that they count.

        So the homes of a strip count about the same years, and each thread still gets its share of the long ones.
        """
        years = self.parts.years_counted
        if len(self._first_parts) < len(years):
            years = np.maximum.reduceat(years, self._first_parts)
        runs = np.arange(len(years)) * _RUNS // max(len(years), 1)
        return np.argsort((runs * (_MOST_YEARS + 1) + years).astype(np.uint16), kind="stable")

    def defaults(self, scenario: Scenario) -> Floats:
        """Return each home's yearly probability of default, which is NaN if it has none."""
        sale = sale_in(scenario)
        defaults = self._homes.block.optional("default", default=sale.default)
        return np.asarray(np.minimum(defaults * sale.default_multiple, 1))

    def under(self, outlook: Outlook, spreads: Floats) -> ScenarioLosses:
        """Work out the losses. `spreads` has one for each home."""
        pence = np.empty(len(self._block))
        pence[self._order] = np.minimum(self.working(outlook, spreads, years=0).losses, _LARGEST_LOSS)
        has_a_probability = self._block.of_each_loans_home(~np.isnan(self.defaults(outlook.scenario)))
        return ScenarioLosses(pence=pence, has_a_chance=has_a_probability | (self._terms.stages == 3))

    def working(self, outlook: Outlook, spreads: Floats, *, years: int = _MOST_YEARS) -> Working:
        """Run the kernel. The figures for so many `years` mean something only for the parts on one home."""
        expected_losses = resolve_name(_KERNEL)
        scenario = outlook.scenario
        sale = sale_in(scenario)
        block = self._homes.block
        homes = Homes(
            first_parts=self._first_parts,
            end_parts=self._end_parts,
            most_parts=int(self._part_counts.max(initial=1)),
            prices=self._homes.owned * sale.kept,
            paths=outlook.shock_of_each_home,
            ahead=block.optional("prior_charges", default=0) + sale.costs,
            spreads=spreads,
            defaults=self.defaults(scenario),
            possessions=read_only(block.optional("possession", default=sale.possession)),
        )
        run = partial(
            expected_losses,
            homes=homes,
            parts=self.parts,
            paths=price_paths(scenario),
            prepayment=scenario.prepayment_pct / 100,
            floor=scenario.loss_floor_pct / 100,
        )
        working = Working(losses=np.empty(len(self._block)), prices=np.zeros(years), loss_rates=np.zeros(years))
        order = self._order_of_homes
        in_threads(len(order), _HOMES_A_THREAD, lambda rows: run(order=order[rows], working=working))
        return working

    def part_in(self, row: int) -> Any:
        """Return the loan in a row of the block as `parts` has it, but with a number in place of each array."""
        (position,) = np.flatnonzero(np.arange(len(self._block))[self._order] == row)
        return Parts._make(column[position].item() for column in self.parts)
