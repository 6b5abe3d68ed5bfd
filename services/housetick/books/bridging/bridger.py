"""A bridge: partial sums for each step and group, which add up over any split of the homes, and the record from them.

The loans that leave go first, at their opening figures. Those that stay are valued again after each of the processor's
steps. The new loans then join, at their closing figures, and last of all any loan that has changed group is moved. The
closing sums are made apart from all that, and so they check it.
"""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Any, Generic, NamedTuple

import numpy as np
from numpy.typing import NDArray
from pydantic_core import from_json, to_json

from housetick.books.bridging.cutting import Cut, GroupsAtBothEnds, Rows
from housetick.books.bridging.matching import Matches
from housetick.books.slicing.columns import Loans
from housetick.books.slicing.grouping import Key, in_order
from housetick.books.slicing.measures import Amount, Measure, amounts_for, every_loan, loans_have
from housetick.books.sums import Sums
from housetick.contracts.bridges import MOST_BRIDGED_GROUPS, Bridge, BridgeStep, GroupBridge, MeasureBridge
from housetick.contracts.errors import InputError, suggestion
from housetick.contracts.slices import MeasureUnit
from housetick.market.panel import Flags
from housetick.market.series import Ints

_GROUPS = "groups"


class Step(NamedTuple):
    """A cause of change. `name` is for programs, and `label` for people."""

    name: str
    label: str


NEW_LOANS = Step("new_loans", "New loans")
_REGROUPED = Step("regrouped", "Loans that moved between groups")


@dataclass(frozen=True, slots=True, kw_only=True)
class Stage(Generic[Loans]):
    """The loans that stay, as they are after a step."""

    step: Step
    loans: Loans
    rows: Rows
    counted: Flags | None = None
    """If some of the loans have left, and are here only to hold a home's value, this marks the others."""


@dataclass(frozen=True, slots=True, kw_only=True)
class Crossing(Generic[Loans]):
    """Some loans at both ends, and the way from one to the other."""

    opening: Loans
    closing: Loans
    matches: Matches
    leaving: Flags
    """Marks the opening loans that go in the first step."""
    joining: Flags
    """Marks the closing loans that come in the step NEW_LOANS."""
    stages: Iterable[Stage[Loans]]
    """These are in the order of the steps. One that changes nothing may be left out."""


def measure_names(asked: Sequence[str], *, usual: Sequence[str], others: Sequence[str]) -> list[str]:
    """Return the names of the measures to follow, once they are known to be among those that can be."""
    known = list(dict.fromkeys([*usual, *others]))
    for name in asked:
        if name not in known:
            raise InputError(
                f'A bridge of this book has no measure "{name}".{suggestion(name, known)} It has {", ".join(known)}.'
            )
    return list(dict.fromkeys(asked or usual))


class Bridger(Generic[Loans]):
    """The measures, steps and groups of one bridge."""

    def __init__(
        self, *, measures: Sequence[Measure[Loans]], first_step: Step, steps: Sequence[Step], cut: Cut[Loans]
    ) -> None:
        """`first_step` is that in which loans leave, and `steps` are those of the loans that stay."""
        self._measures = measures
        self._cut = cut
        self._first_step = first_step
        self._steps = [first_step, *steps, NEW_LOANS]
        if cut.grouper:
            self._steps.append(_REGROUPED)
        self._amounts = amounts_for(measures)

    def sums(self, crossing: Crossing[Loans]) -> Sums:
        """Return an array for each group, under its key as JSON.

        It has a column for each amount. Its rows are the opening sums, what each step adds, and the closing sums.
        """
        groups = GroupsAtBothEnds(self._cut, opening=crossing.opening, closing=crossing.closing)

        def by_group(amounts: Iterable[NDArray[Any]], rows: Rows, *, regrouped: bool = False) -> Ints:
            return np.column_stack(list(map(groups.summer(rows, regrouped=regrouped), amounts)))

        matches = crossing.matches
        opening_amounts = [amount(crossing.opening) for amount in self._amounts]
        opening_rows = Rows(opening=np.arange(len(crossing.opening.block)), closing=matches.new_row_of_old)
        opening = by_group(opening_amounts, opening_rows)
        changes = {self._first_step: -by_group(*_only(crossing.leaving, opening_amounts, opening_rows))}

        staying = opening + changes[self._first_step]
        for stage in crossing.stages:
            after = by_group(self._amounts_in(stage), stage.rows)
            changes[stage.step] = after - staying
            staying = after

        closing_amounts = [amount(crossing.closing) for amount in self._amounts]
        closing_rows = Rows(opening=matches.old_row_of_new, closing=np.arange(len(crossing.closing.block)))
        changes[NEW_LOANS] = by_group(*_only(crossing.joining, closing_amounts, closing_rows))
        closing = by_group(closing_amounts, closing_rows, regrouped=True)
        if self._cut.grouper:
            changes[_REGROUPED] = closing - by_group(closing_amounts, closing_rows)

        no_change = np.zeros_like(opening)
        sums = np.stack([opening, *(changes.get(step, no_change) for step in self._steps), closing], axis=1)
        return Sums({to_json(key).decode(): rows for key, rows in zip(groups.keys, sums, strict=True)}).within(_GROUPS)

    def _amounts_in(self, stage: Stage[Loans]) -> Iterable[NDArray[Any]]:
        for amount in self._amounts:
            amounts = amount(stage.loans)
            is_a_count = amounts.dtype == np.bool_
            yield amounts & stage.counted if is_a_count and stage.counted is not None else amounts

    def bridge_from(self, sums: Sums, *, notes: Sequence[str], **about: Any) -> Bridge:
        """Turn the sums of a whole book into its bridge. `about` gives the fields that say which book, and when."""
        by_key: dict[Key, Ints] = {from_json(key): rows for key, rows in sums.part(_GROUPS).items() if rows.any()}
        if len(by_key) > MOST_BRIDGED_GROUPS:
            raise self._cut.too_many_groups()
        nothing = np.zeros((len(self._steps) + 2, len(self._amounts)), np.int64)
        levels = self._levels(sum(by_key.values(), start=nothing))
        total = tuple(self._measure_bridge(measure, levels) for measure in self._measures)

        grouper = self._cut.grouper
        groups = []
        heading = None
        if grouper:
            heading = grouper.heading(taken=["measure", *total[0].figures()])
            for key in sorted(by_key, key=lambda key: in_order([key])):
                groups.append(GroupBridge(group=grouper.text_of(key), measures=self._of_group(by_key[key], total)))
        all_notes = (*self._cut.notes(), *self._notes_on_loans(opening=levels[0], closing=levels[-1]), *notes)
        return Bridge(by=heading, total=total, groups=tuple(groups), notes=tuple(dict.fromkeys(all_notes)), **about)

    def _levels(self, rows: Ints) -> list[dict[Amount[Loans], int]]:
        """Return the sum of each amount at the start, and after each step."""
        levels = rows[:-1].cumsum(axis=0)
        assert (levels[-1] == rows[-1]).all(), "The steps of a bridge do not lead to its closing figures."
        return [dict(zip(self._amounts, level, strict=True)) for level in levels.tolist()]

    def _of_group(self, rows: Ints, total: Sequence[MeasureBridge]) -> tuple[MeasureBridge, ...]:
        levels = self._levels(rows)
        return tuple(
            self._measure_bridge(measure, levels, whole_book=whole_book)
            for measure, whole_book in zip(self._measures, total, strict=True)
        )

    def _measure_bridge(
        self,
        measure: Measure[Loans],
        levels: Sequence[Mapping[Amount[Loans], int]],
        *,
        whole_book: MeasureBridge | None = None,
    ) -> MeasureBridge:
        """Return one measure's bridge for the whole book or else, given that, for a group."""
        figures = [measure.figure(*(level[amount] for amount in measure.amounts)) for level in levels]
        opening = figures[0] if _is_known(measure, levels[0]) else None
        closing = figures[-1] if _is_known(measure, levels[-1]) else None
        if whole_book and whole_book.opening is None:
            opening = None
        if whole_book and whole_book.closing is None:
            closing = None
        # A group's steps in a sum are its part in the book's, which it has even if it lacks a figure of its own.
        is_a_sum = measure.unit is not MeasureUnit.PERCENT
        ends = (whole_book.opening, whole_book.closing) if whole_book and is_a_sum else (opening, closing)
        changes = [None] * len(self._steps) if None in ends else _changes_between(figures, measure.unit)
        steps = (
            BridgeStep(name=step.name, label=step.label, change=change)
            for step, change in zip(self._steps, changes, strict=True)
        )
        return MeasureBridge(measure=measure.heading, opening=opening, steps=tuple(steps), closing=closing)

    def _notes_on_loans(
        self, *, opening: Mapping[Amount[Loans], int], closing: Mapping[Amount[Loans], int]
    ) -> list[str]:
        """Say which measures an end has no figure for, and how many loans each of the others has had to leave out."""
        labels_by_finding: dict[str, list[str]] = {}
        for when, level in (("At the start", opening), ("At the end", closing)):
            for measure in self._measures:
                if not measure.known or not (count := measure.known.loans_left_out(level)):
                    continue
                outcome = "so no part in" if _is_known(measure, level) else "so there is no figure, and no steps, for"
                finding = f"{when}, {loans_have(count)} {measure.known.lacking}, and {outcome}"
                labels_by_finding.setdefault(finding, []).append(measure.label)
        return [f"{finding}: {'; '.join(labels)}." for finding, labels in labels_by_finding.items()]


def _only(marked: Flags, amounts: Sequence[NDArray[Any]], rows: Rows) -> tuple[list[NDArray[Any]], Rows]:
    """Return the amounts and the rows of the marked loans."""
    return [amount[marked] for amount in amounts], Rows(opening=rows.opening[marked], closing=rows.closing[marked])


def _is_known(measure: Measure[Loans], level: Mapping[Amount[Loans], int]) -> bool:
    """A sum over no loans is zero. A sum over loans that all lack what it needs is not known."""
    return not measure.known or not level[every_loan] or level[measure.known.marked] > 0


def _changes_between(figures: Sequence[float | None], unit: MeasureUnit) -> list[float | None]:
    """Return the change at each step. A ratio that is left with no loans keeps its figure until it has some again."""
    held: list[float] = []
    for figure in figures:
        held.append(held[-1] if figure is None else figure)
    if unit is MeasureUnit.POUNDS:
        return [(round(after * 100) - round(before * 100)) / 100 for before, after in pairwise(held)]
    return [after - before for before, after in pairwise(held)]
