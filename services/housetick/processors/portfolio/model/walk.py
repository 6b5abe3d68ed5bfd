"""The steps that take the homes that stay in a book of mortgages from its opening state to its closing one.

Each step changes one thing and leaves the rest, and the homes are then valued again by the usual arithmetic.
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
import polars as pl

from housetick.books.block import Block
from housetick.books.bridging.bridger import Crossing, Stage, Step
from housetick.books.bridging.matching import matched_homes, matched_loans
from housetick.books.indexing import NO_VALUATION
from housetick.contracts.errors import InputError
from housetick.market.series import Floats, Ints
from housetick.processors.portfolio.model.bridge_ends import BridgedLoans, End, Loss
from housetick.processors.portfolio.model.credit import bridging as credit
from housetick.processors.portfolio.model.credit.bridging import CreditPosition, CreditWalk
from housetick.processors.portfolio.model.inputs import ValuationInputs
from housetick.processors.portfolio.model.kernel import Sale, Stress
from housetick.processors.portfolio.model.loan_values import ValuedHomes
from housetick.processors.portfolio.model.movement_steps import growth_after_each_step
from housetick.processors.portfolio.model.parts import Parts, StayingParts
from housetick.processors.portfolio.model.stress import stress_in

REDEEMED_LOANS = Step("redeemed_loans", "Redeemed loans")
RE_REFERENCING = Step("re_referencing", "Index put on a new reference")
REVISIONS = Step("revisions", "Revisions to the index")
NEW_MONTHS = Step("new_months", "House prices in the new months")
SERIES_CHANGES = Step("series_changes", "Homes that follow another series")
INDEX_METHOD = Step("index_method", "Definitions: method of indexing")
REVALUED_LOANS = Step("revalued_loans", "New valuations")
_REPAYMENTS = Step("repayments", "Repayments")
_REDEEMED_PARTS = Step("redeemed_parts", "Parts redeemed from homes that stay")
_FURTHER_ADVANCES = Step("further_advances", "Further advances and added interest")
_NEW_PARTS = Step("new_parts", "Parts added to homes that stay")
_CHARGES_AND_SHARES = Step("charges_and_shares", "Prior charges and shares owned")
_PROBABILITIES = Step("probabilities", "Probabilities of default and possession")
_SHOCKS = Step("shocks", "Homes that come under another shock")
_WORST_YEARS = Step("worst_years", "Change in a scenario's worst year")
_SCENARIOS = Step("scenarios", "Definitions: scenarios and weights")

STEPS = (
    RE_REFERENCING,
    REVISIONS,
    NEW_MONTHS,
    SERIES_CHANGES,
    INDEX_METHOD,
    REVALUED_LOANS,
    _REPAYMENTS,
    _REDEEMED_PARTS,
    _FURTHER_ADVANCES,
    _NEW_PARTS,
    _CHARGES_AND_SHARES,
    _PROBABILITIES,
    _SHOCKS,
    _WORST_YEARS,
    _SCENARIOS,
)
"""The steps of the homes that stay, in the order in which they are taken."""

_CREDIT_STEPS_BEFORE = {
    RE_REFERENCING: (credit.TIME, credit.INTEREST_RATES),
    REVALUED_LOANS: (credit.REGULATORY_VALUES,),
    _PROBABILITIES: (credit.LOAN_TERMS,),
    _SHOCKS: (credit.STAGES, credit.ERROR_BANDS),
}
STEPS_WITH_CREDIT = (
    *(step for usual in STEPS for step in (*_CREDIT_STEPS_BEFORE.get(usual, ()), usual)),
    credit.CREDIT_SETTINGS,
)
"""The steps of a bridge that follows a credit figure."""

_CREDIT_AFTER = {
    credit.TIME: CreditWalk.after_time,
    credit.INTEREST_RATES: CreditWalk.after_interest_rates,
    credit.REGULATORY_VALUES: CreditWalk.after_stepping,
    REVALUED_LOANS: CreditWalk.after_new_valuations,
    credit.LOAN_TERMS: CreditWalk.after_loan_terms,
    credit.STAGES: CreditWalk.after_stages,
    credit.ERROR_BANDS: CreditWalk.after_error_bands,
    _SHOCKS: CreditWalk.after_shocks,
    _SCENARIOS: CreditWalk.after_scenarios,
    credit.CREDIT_SETTINGS: CreditWalk.after_settings,
}

_TERMS = {_CHARGES_AND_SHARES: ("prior_charges", "share"), _PROBABILITIES: ("default", "possession")}
"""The optional columns of a home that each of these steps changes."""
_AFTER_EVERY_INDEX = np.iinfo(np.uint16).max
"""A home that was valued in this month keeps its valuation."""
_NO_SALE = Sale(kept=1.0, costs=0.0, default=np.nan, default_multiple=1.0, possession=1.0)


class _Prices(NamedTuple):
    """The valuation of each home that stays, in pence, and what it is multiplied by."""

    valuations: Ints
    factors: Floats


@dataclass(frozen=True, slots=True, kw_only=True)
class _Position:
    """All that the figures of the homes that stay depend on."""

    prices: _Prices
    parts: Parts
    terms: Mapping[str, pl.Series]
    stresses: Mapping[Loss, Stress]
    """Each has a factor for every home."""

    def is_the_same_as(self, other: "_Position") -> bool:
        return (
            all(map(np.array_equal, self.prices, other.prices))
            and self.parts.are_those_of(other.parts)
            and self.terms.keys() == other.terms.keys()
            and all(column.equals(other.terms[name]) for name, column in self.terms.items())
            and self.stresses.keys() == other.stresses.keys()
            and all(
                np.array_equal(stress.shocks_by_home, other.stresses[loss].shocks_by_home)
                for loss, stress in self.stresses.items()
            )
        )


class Walk:
    """Some loans at both ends of a bridge. The blocks must hold whole homes, and the same ones if both books do."""

    def __init__(self, *, old_block: Block, old_end: End, block: Block, end: End) -> None:
        if old_end.inputs.table.shock or end.inputs.table.shock:
            raise InputError("A shock is no part of a movement or a bridge. Value both without one.")
        self._old_end = old_end
        self._end = end
        self._old_stresses = old_end.stresses(old_block, is_closing=False)
        self._stresses = end.stresses(block, is_closing=True)
        self.opening = BridgedLoans(old_block, old_end.inputs, self._old_stresses)
        self.closing = BridgedLoans(block, end.inputs, self._stresses)
        self.loan_matches = matched_loans(old_block, block)
        self.home_matches = matched_homes(old_block, block, loans=self.loan_matches)
        self._old_rows, self._new_rows = self.home_matches.in_both()
        self._old_homes = old_block.homes.take(self._old_rows)
        self._credit: CreditWalk | None = None
        if old_end.credit_scenarios is not None and end.credit_scenarios is not None:
            self.opening.loss_scenarios = old_end.credit_scenarios
            self.closing.loss_scenarios = end.credit_scenarios
            self._credit = CreditWalk(
                opening=self.opening, closing=self.closing, old_rows=self._old_rows, new_rows=self._new_rows
            )

    def crossing(self) -> Crossing[BridgedLoans]:
        return Crossing(
            opening=self.opening,
            closing=self.closing,
            matches=self.loan_matches,
            leaving=self.opening.block.of_each_loans_home(self.home_matches.gone),
            joining=self.closing.block.of_each_loans_home(self.home_matches.added),
            stages=self._stages(),
        )

    def changes_in_value(self) -> dict[Step, int]:
        """Return the pence that each step adds to the value of the homes that stay. The other steps add none."""
        changes = {}
        value = self.opening.homes.indexed.values[self._old_rows].sum()
        for step, prices in self._prices_after_each_step().items():
            homes = self._unindexed_homes(prices)
            value_after = homes.indexed(self._inputs_with_prices.table, prices.factors).values.sum()
            changes[step] = int(value_after - value)
            value = value_after
        return changes

    def _prices_after_each_step(self) -> dict[Step, _Prices]:
        valuations = self._old_homes.column("valuation")
        growth = growth_after_each_step(
            self._old_homes, old_table=self._old_end.inputs.table, new_table=self._end.inputs.table
        )
        closing = self.closing.homes
        return {
            RE_REFERENCING: _Prices(valuations, growth.re_referenced),
            REVISIONS: _Prices(valuations, growth.revised),
            NEW_MONTHS: _Prices(valuations, growth.run_on),
            SERIES_CHANGES: _Prices(valuations, growth.on_new_series),
            INDEX_METHOD: _Prices(valuations, growth.by_new_method),
            # These differ from the last only for a home with another valuation, month, place or type.
            REVALUED_LOANS: _Prices(
                closing.block.column("valuation")[self._new_rows], closing.indexed.factors[self._new_rows]
            ),
        }

    def _stages(self) -> Iterator[Stage[BridgedLoans]]:
        if not len(self._old_homes):
            return
        parts = StayingParts(
            old_block=self.opening.block, block=self.closing.block, loans=self.loan_matches, homes=self.home_matches
        )
        old_frame = self._old_homes.frame
        position = _Position(
            prices=_Prices(self._old_homes.column("valuation"), self.opening.homes.indexed.factors[self._old_rows]),
            parts=parts.opening,
            terms={name: old_frame[name] for names in _TERMS.values() for name in names if name in old_frame.columns},
            stresses=_by_home(self._old_stresses, self.opening, self._old_rows),
        )
        later_positions = self._positions_after(position, parts)
        if self._credit:
            yield from self._stages_with_credit(self._credit, position, later_positions)
            return
        for step, next_position in later_positions:
            if not next_position.is_the_same_as(position):
                yield self._stage(step, next_position, self._inputs_with_prices)
            position = next_position

    def _stages_with_credit(
        self, walk: CreditWalk, position: _Position, later_positions: Iterator[tuple[Step, _Position]]
    ) -> Iterator[Stage[BridgedLoans]]:
        of_credit = walk.start()
        for step in STEPS_WITH_CREDIT:
            next_position = next(later_positions)[1] if step in STEPS else position
            next_of_credit = _CREDIT_AFTER[step](walk, of_credit) if step in _CREDIT_AFTER else of_credit
            if next_of_credit is not of_credit or not next_position.is_the_same_as(position):
                yield self._credit_stage(step, next_position, walk, next_of_credit)
            position = next_position
            of_credit = next_of_credit

    def _credit_stage(
        self, step: Step, position: _Position, walk: CreditWalk, of_credit: CreditPosition
    ) -> Stage[BridgedLoans]:
        with_terms = replace(position, parts=walk.with_terms(position.parts, of_credit))
        stage = self._stage(step, with_terms, replace(self._inputs_with_prices, credit=of_credit.inputs))
        stage.loans.held = of_credit.held
        stage.loans.spreads_of_bands = of_credit.spreads_of_bands
        stage.loans.outlooks = dict(of_credit.outlooks)
        return stage

    def _positions_after(self, position: _Position, parts: StayingParts) -> Iterator[tuple[Step, _Position]]:
        for step, prices in self._prices_after_each_step().items():
            position = replace(position, prices=prices)
            yield step, position

        for step, parts_after in (
            (_REPAYMENTS, parts.after_repayments),
            (_REDEEMED_PARTS, parts.after_redemptions),
            (_FURTHER_ADVANCES, parts.after_advances),
            (_NEW_PARTS, parts.closing),
        ):
            position = replace(position, parts=parts_after())
            yield step, position

        frame = self.closing.homes.block.frame
        for step, names in _TERMS.items():
            kept = {name: column for name, column in position.terms.items() if name not in names}
            changed = {name: frame[name].gather(self._new_rows) for name in names if name in frame.columns}
            position = replace(position, terms=kept | changed)
            yield step, position

        old_years = {name: self._old_end.year_of(name) for name in self._old_end.scenarios}
        yield _SHOCKS, replace(position, stresses=self._old_scenarios_on_closing_homes(old_years))
        new_years = {name: self._end.year_of(name) for name in old_years if self._has_the_same_shocks(name)}
        yield _WORST_YEARS, replace(position, stresses=self._old_scenarios_on_closing_homes(old_years | new_years))
        yield _SCENARIOS, replace(position, stresses=_by_home(self._stresses, self.closing, self._new_rows))

    def _has_the_same_shocks(self, name: str) -> bool:
        scenario = self._end.scenarios.get(name)
        return scenario is not None and scenario.all_shocks == self._old_end.scenarios[name].all_shocks

    def _old_scenarios_on_closing_homes(self, years: Mapping[str, int]) -> dict[Loss, Stress]:
        """Return the opening scenarios with each shock on the homes that it fits at the end."""
        stresses = {
            Loss(name, is_closing=False): stress_in(
                scenario, years[name], block=self.closing.block, inputs=self._end.inputs
            )
            for name, scenario in self._old_end.scenarios.items()
        }
        return _by_home(stresses, self.closing, self._new_rows)

    def _stage(self, step: Step, position: _Position, inputs: ValuationInputs) -> Stage[BridgedLoans]:
        parts = position.parts
        factors = position.prices.factors
        homes = self._unindexed_homes(position.prices, balance=parts.homes.column("balance"), **position.terms)
        loans = BridgedLoans(parts, inputs, position.stresses)
        loans.homes = ValuedHomes(homes, inputs, Stress(shocks=np.empty(0), sale=_NO_SALE, shocks_by_home=factors))
        for loss, stress in position.stresses.items():
            grown_and_shocked = stress._replace(shocks_by_home=factors * stress.shocks_by_home)
            loans.under[loss].homes = ValuedHomes(homes, inputs, grown_and_shocked)
        return Stage(step=step, loans=loans, rows=parts.rows, counted=parts.counted)

    def _unindexed_homes(self, prices: _Prices, **columns: Ints | pl.Series) -> Block:
        """Return the homes that stay, dated so that any index table leaves their valuations as they are.

        No table has a home's growth part of the way through a bridge. So that is applied as a shock, one for each home.
        """
        months = np.where(prices.factors > 0, _AFTER_EVERY_INDEX, NO_VALUATION).astype(np.uint16)
        frame = self._old_homes.frame.select(
            "place", "property_type", month=months, valuation=prices.valuations, **columns
        )
        return Block(frame, self._old_homes.places)

    @property
    def _inputs_with_prices(self) -> ValuationInputs:
        """A table with no prices would give no value even to the `_unindexed_homes`."""
        return self._old_end.inputs if self._end.inputs.table.as_at is None else self._end.inputs


def _by_home(stresses: Mapping[Loss, Stress], loans: BridgedLoans, rows: Ints) -> dict[Loss, Stress]:
    """Return some stresses for only some of the loans' homes, with a factor for each."""
    return {
        loss: stress._replace(shocks_by_home=stress.of_each(loans.homes.block, loans.inputs.table)[rows])
        for loss, stress in stresses.items()
    }
