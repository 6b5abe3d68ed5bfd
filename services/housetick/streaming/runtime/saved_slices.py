"""Keeping saved slices current, for the processor and the workers of either kind of book.

Each slice of each book is a subject, so one that fails leaves the book's other results alone.
"""

import asyncio
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial
from typing import NamedTuple

import numpy as np

from housetick.books.block import Block
from housetick.books.slicing.catalogue import NoSuchColumnError
from housetick.books.slicing.grouping import TooManyGroupsError
from housetick.books.slicing.slicer import groups_in
from housetick.books.sums import Calculation, KeptSums, Part, Sums
from housetick.contracts.choices import SLICE, BookKind
from housetick.contracts.errors import InputError
from housetick.contracts.names import pair_name
from housetick.contracts.records import to_json
from housetick.contracts.risk import WorstYears
from housetick.contracts.saved_slices import MOST_SAVED_GROUPS, SAVED_SLICES, SliceDefinition, slices_for
from housetick.contracts.slices import Slice
from housetick.streaming.journal.state import State
from housetick.streaming.runtime.failures import Subject
from housetick.streaming.runtime.steps import Output, Step
from housetick.streaming.runtime.tickets import Ticket
from housetick.streaming.runtime.worker import Question

SAVED_SLICE_QUESTION = "saved slice"

_TOO_MANY_GROUPS = "too many groups"
"""Sums that have this key stand for a refusal. As sums they are kept, so a loan change does not look for it again."""


class SlicePlan(NamedTuple):
    """How one saved slice of one book is worked out at one version."""

    calculation: Calculation[Slice]
    inputs: object
    """This must differ whenever the sums of the same loans would."""


Planner = Callable[[State, str, SliceDefinition, WorstYears], SlicePlan]
"""Plans a slice of the portfolio that is named, or raises InputError if the slice does not suit its book."""


@dataclass(frozen=True, slots=True, kw_only=True)
class _Asked:
    """The argument of a ticket for a saved slice."""

    name: str
    worst_years: WorstYears = field(default_factory=WorstYears)


def _no_worst_years(_step: Step, _portfolio: str) -> WorstYears:
    return WorstYears()


@dataclass(frozen=True, slots=True, kw_only=True)
class SavedSlices:
    """A processor's second round, in which it works out the saved slices of its kind of book."""

    kind: BookKind
    plan: Planner
    moves_every_book: Callable[[Step], bool]
    worst_years: Callable[[Step, str], WorstYears] = _no_worst_years
    """Reads the worst year of each of a portfolio's scenarios from the results of the first round."""

    def moved(self, step: Step) -> list[Subject]:
        """Return the slices of the books that have moved, and those that were applied or removed."""
        if not (step.state.names(SLICE) or step.earlier.names(SLICE)):
            return []
        portfolios_moved = step.portfolios_moved(self.kind, self.moves_every_book(step))
        names_moved = {subject.name for subject in step.definitions_moved(SLICE, all_moved=False)}
        subjects = dict.fromkeys([*self._subjects_in(step.state), *self._subjects_in(step.earlier)])
        return [subject for subject in subjects if subject.portfolio in portfolios_moved or subject.name in names_moved]

    def _subjects_in(self, state: State) -> list[Subject]:
        definitions = state.all(SLICE, SliceDefinition)
        return [
            Subject(portfolio=portfolio, kind=SLICE, name=name)
            for portfolio in state.portfolios(self.kind)
            for name in slices_for(portfolio, self.kind, definitions)
        ]

    async def work_out(self, step: Step, subject: Subject) -> Output:
        """Work out one slice of one book. If the book no longer has it, remove the result."""
        state = step.state
        portfolio = subject.portfolio
        key = SAVED_SLICES[self.kind].key(pair_name(portfolio, subject.name))
        book = state.book(portfolio, self.kind)
        definition = state.definition(SLICE, subject.name, SliceDefinition)
        if not (book and definition and definition.is_for(portfolio, self.kind)):
            return Output(results={key: None})

        worst_years = self.worst_years(step, portfolio) if definition.view.needs_worst_years else WorstYears()
        # A slice that does not suit the book fails here, before any worker is troubled.
        plan = await asyncio.to_thread(plan_or_refusal, self.plan, state, portfolio, definition, worst_years)
        argument = to_json(_Asked(name=subject.name, worst_years=worst_years))
        ticket = Ticket(version=state.version, question=SAVED_SLICE_QUESTION, subject=portfolio, argument=argument)
        sums = await step.total(ticket, book)
        if _has_too_many_groups(sums):
            raise InputError(
                f"It has more than {MOST_SAVED_GROUPS:,} groups, which is the limit for a saved slice. Put numbers in "
                "bands (COLUMN:60,75,90) or dates in periods (COLUMN:year), use fewer columns, or add a filter."
            )
        sliced = await asyncio.to_thread(plan.calculation.result_from, sums)
        return Output(results={key: definition.labelled(sliced, subject.name)})


def plan_or_refusal(
    plan: Planner, state: State, portfolio: str, definition: SliceDefinition, worst_years: WorstYears
) -> SlicePlan:
    """Plan a slice. A missing column is reported without the list of every other, which would fill a status page."""
    try:
        return plan(state, portfolio, definition, worst_years)
    except NoSuchColumnError as error:
        raise InputError(
            f'The book has no column "{error.column}". `housetick get columns` lists those that it has. '
            "A live book has only those columns of its tape that were loaded with --keep."
        ) from None


class SavedSliceSums:
    """One worker's answer to the tickets for saved slices. After a loan change, it sums only the loans that changed."""

    def __init__(self, plan: Planner) -> None:
        self._plan = plan
        self._kept_by_name: dict[str, KeptSums] = {}

    def __call__(self, question: Question) -> bytes:
        state = question.state
        asked = question.argument(_Asked)
        definition = state.named(SLICE, asked.name, SliceDefinition)
        plan = self._plan(state, question.ticket.subject, definition, asked.worst_years)
        part = Part(inputs=plan.inputs, sums_of=partial(_sums_or_refusal, plan.calculation))
        self._kept_by_name = {name: self._kept_by_name.get(name) or KeptSums() for name in state.names(SLICE)}
        sums = self._kept_by_name[asked.name].of(question.shard, {asked.name: part})[asked.name]
        return (_refusal() if _has_too_many_groups(sums) else sums).to_bytes()


def _sums_or_refusal(calculation: Calculation[Slice], block: Block) -> Sums:
    try:
        return calculation.sums_of(block)
    except TooManyGroupsError:
        return _refusal()


def _refusal() -> Sums:
    return Sums({_TOO_MANY_GROUPS: np.zeros(1, np.int64)})


def _has_too_many_groups(sums: Sums) -> bool:
    return _TOO_MANY_GROUPS in sums or groups_in(sums) > MOST_SAVED_GROUPS
