"""Reverse stress: the least fall in every price that would break each limit.

The book is not valued again at each fall. Instead, each home is put at the step of fall where it first counts against
a limit, and those steps are added up until the limit's level is passed.
"""

import numpy as np

from housetick.books.block import Block, Indexed
from housetick.books.slicing.catalogue import Catalogue
from housetick.books.slicing.filtering import Filter, number_in
from housetick.books.sums import Sums, sums_by
from housetick.contracts.filters import Condition, Operator
from housetick.contracts.risk import BreakingPoint, Exposure, Limit, ReverseStress
from housetick.market.series import Floats, Ints
from housetick.processors.portfolio.model.catalogue import problem_with
from housetick.processors.portfolio.model.credit import columns as credit_columns
from housetick.processors.portfolio.model.credit.catalogue import whole_catalogue
from housetick.processors.portfolio.model.credit.loans import CreditLoans
from housetick.processors.portfolio.model.filtered_limits import exposed_homes, sizes_in_whole
from housetick.processors.portfolio.model.inputs import ValuationInputs
from housetick.processors.portfolio.model.kernel import Due
from housetick.processors.portfolio.model.limits import COMPARED_DECIMALS
from housetick.processors.portfolio.model.loan_columns import MOVED_BY_PRICES
from housetick.processors.portfolio.model.loan_values import ValuedHomes

_STEPS = 10_000
"""A breaking point is found to a hundredth of a percent. The step of this number is for homes that never count."""
_STEP_DECIMALS = 6
"""A fall is rounded to this many decimals of a step, so that binary rounding cannot move it to the step before."""
_SMALLEST_FACTOR = 1e-12
_ALREADY = -1
_NEVER = 1
_MOVED_BY_PRICES = MOVED_BY_PRICES | {column.name for column in credit_columns.MOVED_BY_PRICES}


def fall_sums(block: Block, inputs: ValuationInputs) -> Sums:
    """Return, for each limit that a fall can break, how much of the book first counts against it at each step."""
    loans = CreditLoans(block, inputs)
    catalogue = whole_catalogue(inputs)
    sums = Sums()
    for name, limit in inputs.limits.items():
        if _why_not_found(limit, inputs):
            continue
        on_ltv = [condition for condition in limit.where if _is_a_floor_on_ltv(condition, catalogue)]
        if limit.kind is Exposure.CONCENTRATION and not on_ltv:
            continue
        falls = _falls_until_exposed(limit, loans.homes, inputs.due)
        for condition in on_ltv:
            falls = np.maximum(falls, _falls_until_above(loans.homes, number_in(condition.values[0]) * 100))
        others = Filter([condition for condition in limit.where if condition not in on_ltv], catalogue)
        steps = np.where(others.passes(loans), block.of_each_loans_home(_first_steps_past(falls)), _STEPS)
        sums[name] = sums_by(steps, _STEPS + 1, sizes_in_whole(limit, loans, catalogue))[:, 0]
    return sums


def _is_a_floor_on_ltv(condition: Condition, catalogue: Catalogue[CreditLoans]) -> bool:
    is_a_floor = condition.operator in (Operator.ABOVE, Operator.AT_LEAST)
    return is_a_floor and catalogue.column(condition.column).name == "ltv_pct" and number_in(condition.values[0]) > 0


def _why_not_found(limit: Limit, inputs: ValuationInputs) -> str:
    """Say why a limit's breaking points cannot be found. A loan must count against it at every fall after the first."""
    if not limit.is_summed_by_loan:
        return ""
    if limit.measure:
        return "Not found, because the limit is on a measure, and not on a share of loans."
    catalogue = whole_catalogue(inputs)
    if problem := problem_with(limit.conditions, catalogue):
        return problem
    others = [condition for condition in limit.where if not _is_a_floor_on_ltv(condition, catalogue)]
    for condition in (*others, *limit.among):
        if catalogue.column(condition.column).name in _MOVED_BY_PRICES:
            return f'Not found, because a fall changes which loans pass "{condition}".'
    return ""


def _falls_until_exposed(limit: Limit, homes: ValuedHomes, due: Due) -> Floats:
    """Return the further fall, as a fraction, beyond which each home has a limit's kind of exposure."""
    if limit.kind is Exposure.DUE:
        return _falls_until_due(homes.block, homes.indexed, due)
    if limit.kind is Exposure.CONCENTRATION:
        return np.where(exposed_homes(limit, homes), float(_ALREADY), float(_NEVER))
    return _falls_until_above(homes, limit.edge_bp)


def _falls_until_above(homes: ValuedHomes, edge_bp: float) -> Floats:
    return np.where(homes.valued, 1 - homes.ltvs_pct * 100 / edge_bp, _NEVER)


def _falls_until_due(homes: Block, indexed: Indexed, due: Due) -> Floats:
    """Return the further fall, as a fraction, beyond which each home is due a revaluation."""
    falls = np.where(indexed.valued, 1 - due.factor / np.maximum(indexed.factors, _SMALLEST_FACTOR), _NEVER)
    falls[homes.column("month") <= due.month] = _ALREADY
    return falls


def _first_steps_past(falls: Floats) -> Ints:
    """A home counts only once it is past its edge, so its step is the one after that which reaches the edge."""
    steps = np.floor((falls * _STEPS).round(_STEP_DECIMALS)) + 1
    return np.asarray(np.clip(steps, 0, _STEPS).astype(np.int64))


def breaking_points(sums: Sums, inputs: ValuationInputs) -> ReverseStress:
    """Turn the `fall_sums` of a whole book into the falls that take each limit past amber and past red."""
    points = [
        BreakingPoint(
            name=name,
            amber_fall_pct=_least_fall_pct(sums.get(name), limit.amber_pct),
            red_fall_pct=_least_fall_pct(sums.get(name), limit.red_pct),
            note=_why_not_found(limit, inputs),
        )
        for name, limit in inputs.limits.items()
    ]
    return ReverseStress(tuple(points))


def _least_fall_pct(size_by_step: Ints | None, level_pct: float) -> float | None:
    if size_by_step is None or not size_by_step.sum():
        return None
    shares_pct = 100 * (np.cumsum(size_by_step[:_STEPS]) / size_by_step.sum())
    breaching_steps = np.flatnonzero((shares_pct - level_pct).round(COMPARED_DECIMALS) > 0)
    if not len(breaching_steps):
        return None
    return 100 * int(breaching_steps[0]) / _STEPS
