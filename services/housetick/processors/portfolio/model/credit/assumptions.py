"""What has been assumed about the loans that have a figure, where their terms or the rates leave something open."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from housetick.books.sums import Sums
from housetick.market.panel import Flags
from housetick.processors.portfolio.model.credit.inputs import day_number, notes_on_rates
from housetick.processors.portfolio.model.credit.loans import CreditLoans
from housetick.processors.portfolio.model.inputs import ValuationInputs

_ASSUMPTIONS = "assumptions"


class _Assumption(NamedTuple):
    marked: Callable[[CreditLoans], Flags]
    words: str
    """A sentence, in which {loans} stands for their number and balance, and {reference} for the series' name."""


def _follows_the_reference(loans: CreditLoans) -> Flags:
    return (loans.terms.is_tracker | loans.terms.is_variable) & loans.payments.has_a_rate


def _has_no_known_move(loans: CreditLoans) -> Flags:
    return _follows_the_reference(loans) & np.isnan(loans.payments.moves)


def _has_a_rate_of_a_later_day(loans: CreditLoans) -> Flags:
    is_dated_later = loans.terms.rate_dates > day_number(loans.terms.day)
    return np.asarray(_follows_the_reference(loans) & is_dated_later & (loans.payments.moves == 0))


def _has_a_later_rate_that_is_passed_over(loans: CreditLoans) -> Flags:
    terms = loans.terms
    has_another = terms.gives("revert_rate") | (loans.inputs.credit.after_fix_pct is not None)
    differs = loans.payments.rates != terms.rates
    return np.asarray(terms.rate_is_dated_after_the_fix & terms.gives("mortgage_rate") & has_another & differs)


def _has_no_rate_type(loans: CreditLoans) -> Flags:
    return loans.payments.has_a_rate & ~loans.terms.gives("rate_type") & ~loans.terms.is_fixed


def _is_past_maturity(loans: CreditLoans) -> Flags:
    terms = loans.terms
    return terms.gives("maturity_date") & (terms.maturity_dates < day_number(terms.day))


def _has_nothing_to_stage_it_by(loans: CreditLoans) -> Flags:
    gives = loans.terms.gives
    return ~gives("stage") & ~gives("days_past_due") & ~(gives("default") & gives("origination_default"))


def _is_staged_without_its_arrears(loans: CreditLoans) -> Flags:
    gives = loans.terms.gives
    return ~gives("stage") & ~gives("days_past_due") & ~_has_nothing_to_stage_it_by(loans)


def _has_no_occupancy(loans: CreditLoans) -> Flags:
    return ~loans.terms.gives("occupancy") & ~loans.terms.gives("cash_flow_dependent")


_ALL_ASSUMPTIONS = (
    _Assumption(
        lambda loans: _has_no_known_move(loans) & ~loans.terms.gives("rate_date"),
        "Tracker and variable loans with no cut-off date keep the tape's rate: {loans}. Give the tape's cut-off.",
    ),
    _Assumption(
        lambda loans: _has_no_known_move(loans) & loans.terms.gives("rate_date"),
        'Tracker and variable loans keep the tape\'s rate where "{reference}" has no figure for the day of that rate, '
        "or before it: {loans}. Add the history of that series.",
    ),
    _Assumption(
        _has_a_rate_of_a_later_day,
        "Tracker and variable loans keep the tape's rate where it is dated after the day of these figures: {loans}. "
        "If the tape is older, give its cut-off.",
    ),
    _Assumption(
        lambda loans: _follows_the_reference(loans) & loans.terms.gives("fixed_until"),
        "Tracker and variable loans whose product has an end date have no payment shock, and never revert: {loans}.",
    ),
    _Assumption(
        _has_a_later_rate_that_is_passed_over,
        "Loans whose fix ended before the day of their rate pay the rate that follows a fix, and not the tape's: "
        "{loans}. If the tape's is the one that they pay, give their rate type as variable.",
    ),
    _Assumption(_has_no_rate_type, "Loans with no rate type keep the tape's rate, whatever rates do: {loans}."),
    _Assumption(_is_past_maturity, "Loans that are past their maturity date are taken to have a month left: {loans}."),
    _Assumption(
        _has_nothing_to_stage_it_by,
        "Loans with no stage, days past due or probability at origination are taken to be in stage 1: {loans}.",
    ),
    _Assumption(
        _is_staged_without_its_arrears,
        "Loans with no stage or days past due are taken to have no arrears, and so cannot be in stage 3: {loans}.",
    ),
    _Assumption(_has_no_occupancy, "Loans with no occupancy are taken to be owners': {loans}."),
)


def loans_and_balance(loans: CreditLoans, marked: Flags) -> list[int]:
    """Count the marked loans, and sum their balances."""
    return [int(np.count_nonzero(marked)), int(loans.balances_pence.sum(where=marked))]


def assumption_sums(loans: CreditLoans) -> Sums:
    rows = [loans_and_balance(loans, assumption.marked(loans)) for assumption in _ALL_ASSUMPTIONS]
    return Sums({_ASSUMPTIONS: np.array(rows, np.int64)})


def notes_on_assumptions(sums: Sums, inputs: ValuationInputs) -> list[str]:
    """Turn the `assumption_sums` of a whole book into notes, after any on the series of rates."""
    settings = inputs.credit.settings
    notes = notes_on_rates(inputs.credit, inputs.market)
    for assumption, (count, pence) in zip(_ALL_ASSUMPTIONS, sums[_ASSUMPTIONS].tolist(), strict=True):
        if count:
            loans = f"{count:,}, of £{pence / 100:,.2f}"
            notes.append(assumption.words.format(loans=loans, reference=settings.reference_series))
    return notes
