"""The partial sums of a book's credit figures, which add up over any split of the homes. totals.py reads them.

They are in parts, so that a new interest rate leaves the losses and the weights alone, and a new house price leaves
the payments alone.
"""

from collections.abc import Mapping, Sequence
from functools import partial

import numpy as np

from housetick.books.block import Block
from housetick.books.price_age import loans_by_region
from housetick.books.slicing.measures import Measure, amounts_for, balances, money
from housetick.books.sums import Part, Sums, sums_by
from housetick.contracts.credit_settings import CreditSettings
from housetick.market.panel import Flags
from housetick.market.series import Ints
from housetick.processors.portfolio.model.credit import measures
from housetick.processors.portfolio.model.credit.assumptions import assumption_sums, loans_and_balance
from housetick.processors.portfolio.model.credit.gaps import Gaps
from housetick.processors.portfolio.model.credit.loans import CreditLoans
from housetick.processors.portfolio.model.credit.payments import Payments
from housetick.processors.portfolio.model.credit.regulatory_values import Source, month_of_values
from housetick.processors.portfolio.model.credit.schedules import whole_pence
from housetick.processors.portfolio.model.credit.terms import loans_with_terms, months_of
from housetick.processors.portfolio.model.credit.weights import risk_weights_pct
from housetick.processors.portfolio.model.inputs import ValuationInputs
from housetick.processors.portfolio.model.stress import filter_sums_by_scenario

PAYMENTS = "payments"
LOSSES_AND_CAPITAL = "losses and capital"
OVERDUE = 0
"""This stands in place of a quarter, for the homes whose new value is overdue."""


class Tally:
    """Some measures, summed as a slice would sum them. The loans and their balance come with them."""

    def __init__(self, wanted: Sequence[Measure[CreditLoans]]) -> None:
        self._measures: list[Measure[CreditLoans]] = [money("balance", "Balance", balances), *wanted]
        self._amounts = amounts_for(self._measures)

    def of(self, loans: CreditLoans) -> Ints:
        return np.array([amount(loans).sum(dtype=np.int64) for amount in self._amounts])

    def by_group(self, loans: CreditLoans, groups: Ints, rows: Ints | slice = slice(None)) -> Sums:
        """Sum the loans in some rows. `groups` has a number for each of those."""
        return _sums_by_number(groups, *(amount(loans)[rows] for amount in self._amounts))

    def figures(self, sums: Ints) -> dict[str, float | None]:
        """Return the figure of each measure by its name, with the number of `loans`."""
        by_amount = dict(zip(self._amounts, sums.tolist(), strict=True))
        return {"loans": int(sums[0])} | {measure.name: measure.figure_from(by_amount) for measure in self._measures}


def _sums_by_number(numbers: Ints, *columns: Ints | Flags) -> Sums:
    """Sum some columns under each number that occurs. The first column is a count, and the numbers lie close."""
    if not len(numbers):
        return Sums()
    lowest = int(numbers.min())
    rows = sums_by(numbers - lowest, int(numbers.max()) - lowest + 1, *columns)
    return Sums({str(lowest + position): row for position, row in enumerate(rows) if row[0]})


def _named(*names: str) -> list[Measure[CreditLoans]]:
    return [measure for measure in measures.OF_PAYMENTS if measure.name in names]


OF_PAYMENTS = Tally(measures.OF_PAYMENTS)
OF_FIXES_ENDING = Tally(_named("monthly_payments", "payment_shock", "shock_to_income_pct"))
OF_A_RATE_CHANGE = Tally(_named("monthly_payments", "payment_shock", "short_cover_loans"))
OF_LOSSES = Tally(measures.OF_LOSSES)


def of_capital(settings: CreditSettings) -> Tally:
    return Tally(measures.of_capital(settings))


def credit_parts(inputs: ValuationInputs) -> dict[str, Part]:
    """Return the parts of the sums by name, each with only the inputs that its own sums depend on."""
    credit = inputs.credit
    parts = {
        PAYMENTS: Part(inputs=credit, sums_of=partial(_payment_sums, inputs=inputs)),
        LOSSES_AND_CAPITAL: Part(
            inputs=(inputs.table, credit.day, inputs.settings, inputs.calibration, list(inputs.scenarios.items())),
            sums_of=partial(_loss_and_capital_sums, inputs=inputs),
        ),
    }
    for scenario in inputs.scenarios.values():
        if points := scenario.rate_change_points:
            sums_of = partial(_rate_change_sums, inputs=inputs, points=points)
            parts[part_of_rate_change(points)] = Part(inputs=credit, sums_of=sums_of)
    return parts


def part_of_rate_change(points: float) -> str:
    return f"rates {float(points)!r}" if points else PAYMENTS


def joined(by_part: Mapping[str, Sums]) -> Sums:
    """Join the sums of the `credit_parts`, each under its name."""
    sums = Sums()
    for name, of_part in by_part.items():
        sums |= of_part.within(name)
    return sums


def credit_sums(block: Block, inputs: ValuationInputs) -> Sums:
    return joined({name: part.sums_of(block) for name, part in credit_parts(inputs).items()})


def _gap_sums(loans: CreditLoans, gaps_by_figure: Mapping[str, Gaps]) -> Sums:
    """Return the loans and the balance that lack each thing, under the figure and that thing."""
    sums = Sums()
    for figure, gaps in gaps_by_figure.items():
        rows = np.flatnonzero(~gaps.lacks_nothing)
        by_lack = sums_by(gaps.positions[rows], len(gaps.lacks), np.ones(len(rows)), loans.balances_pence[rows])
        sums |= Sums(zip(gaps.lacks, by_lack, strict=True)).within(figure)
    return sums.within("gaps")


def _payment_sums(block: Block, inputs: ValuationInputs) -> Sums:
    loans = CreditLoans(block, inputs)
    payments = loans.payments
    with_fixes_ending = np.flatnonzero(payments.fix_will_end)
    quarters = months_of(loans.terms.fixed_until[with_fixes_ending]).astype(np.int64) // 3
    gaps_by_figure = {
        "monthly_payments": payments.gaps,
        "payment_shock": payments.shock_gaps,
        "shock_to_income_pct": Gaps({"an income": payments.has_a_shock & ~payments.has_shock_and_income}),
        "interest_cover_pct": payments.cover_gaps,
    }
    sums = Sums(
        total=OF_PAYMENTS.of(loans), headlines=OF_A_RATE_CHANGE.of(loans), terms=np.array([loans_with_terms(block)])
    )
    sums |= OF_FIXES_ENDING.by_group(loans, quarters, with_fixes_ending).within("fixes")
    sums |= _gap_sums(loans, gaps_by_figure)
    sums |= assumption_sums(loans)
    return sums


def _rate_change_sums(block: Block, inputs: ValuationInputs, points: float) -> Sums:
    loans = CreditLoans(block, inputs)
    loans.payments = Payments(loans.terms, inputs.credit, rate_change_points=points)
    return Sums(headlines=OF_A_RATE_CHANGE.of(loans))


def _loss_and_capital_sums(block: Block, inputs: ValuationInputs) -> Sums:
    loans = CreditLoans(block, inputs)
    held = loans.held
    sums = Sums(
        losses=OF_LOSSES.of(loans),
        scenarios=_losses_by_scenario(loans),
        capital=of_capital(loans.settings).of(loans),
        stepped=np.array([np.count_nonzero(held.known & (held.sources != Source.TAPE))]),
        falls=_further_falls(loans),
        regions=loans_by_region(block, inputs.table),
    )
    sums |= OF_LOSSES.by_group(loans, loans.terms.stages.astype(np.int64)).within("stages")
    sums |= _values_due(loans).within("due")
    gaps_by_figure = {"expected_credit_loss": loans.weighted_losses.gaps, "risk_weighted_assets": loans.weight_gaps}
    sums |= _gap_sums(loans, gaps_by_figure)
    sums |= filter_sums_by_scenario(block, inputs, inputs.scenarios).within("shocks")
    return sums


def _losses_by_scenario(loans: CreditLoans) -> Ints:
    """Return a row for each scenario, with the number of loans that have a loss under it, and their loss."""
    rows = []
    for name, scenario in loans.inputs.scenarios.items():
        if name in loans.loss_scenarios:
            losses = loans.losses_under(name)
        else:
            losses = loans.losses.under(loans.outlook_of(scenario), loans.spreads_in(scenario))
        has_a_loss = loans.losses.gaps(losses.has_a_chance).lacks_nothing
        rows.append([np.count_nonzero(has_a_loss), whole_pence(losses.pence, has_a_loss).sum()])
    return np.array(rows, np.int64)


def _values_due(loans: CreditLoans) -> Sums:
    """Count the homes, their loans and their balance, under the quarter in which each is due a new value."""
    held = loans.held
    homes = loans.block.homes
    columns = (held.known, homes.optional("parts", default=1), homes.column("balance"))
    to_come = held.known & ~held.overdue
    sums = _sums_by_number(held.due_months[to_come] // 3, *(column[to_come] for column in columns))
    sums[str(OVERDUE)] = np.array([column[held.overdue].sum() for column in columns], np.int64)
    return sums


def _further_falls(loans: CreditLoans) -> Ints:
    """Return a row for each further fall: the homes that it triggers, their loans and balance, and the assets added."""
    block = loans.block
    settings = loans.settings
    month = month_of_values(loans.inputs.table, loans.inputs.credit)
    rows = []
    for fall_pct in settings.further_falls_pct:
        factor = 1 - fall_pct / 100
        triggered_homes = loans.held.triggered_by(factor, settings)
        triggered = block.of_each_loans_home(triggered_homes)
        values = loans.held.take(block.home_rows[triggered]).after_move(factor, settings, month=month).values
        weights_pct = risk_weights_pct(loans.exposures.take(triggered), values, settings)
        after_the_fall = np.rint(loans.terms.balances[triggered] * weights_pct / 100).astype(np.int64)
        added = after_the_fall.sum() - loans.risk_weighted_pence.sum(where=triggered)
        rows.append([np.count_nonzero(triggered_homes), *loans_and_balance(loans, triggered), added])
    return np.array(rows, np.int64)
