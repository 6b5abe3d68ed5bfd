"""A portfolio's credit figures, made from the sums of all its loans."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from typing import Any

from housetick.books.dating import dating_notes
from housetick.books.price_age import book_freshness
from housetick.books.sums import Calculation, Sums
from housetick.contracts.credit import (
    FIGURES_IN_WORDS,
    WHAT_IF,
    Credit,
    CreditGap,
    FixesEnding,
    FurtherFall,
    ScenarioCredit,
    StageTotals,
    ValuesDue,
)
from housetick.contracts.credit_settings import CreditSettings
from housetick.contracts.errors import InputError
from housetick.contracts.market import stale_notes
from housetick.contracts.periods import Frequency
from housetick.contracts.portfolio import FIVE_AREAS
from housetick.contracts.risk import Scenario
from housetick.market.series import Ints
from housetick.processors.portfolio.model.credit import sums as summed
from housetick.processors.portfolio.model.credit.assumptions import notes_on_assumptions
from housetick.processors.portfolio.model.credit.inputs import rates_freshness
from housetick.processors.portfolio.model.credit.measures import capital_for
from housetick.processors.portfolio.model.inputs import ValuationInputs
from housetick.processors.portfolio.model.stress import notes_on_scenarios, notes_on_weights
from housetick.processors.portfolio.model.valuation import MODEL_REVISION, label_of


def credit(inputs: ValuationInputs, *, version: int, supposing: Scenario | None = None) -> Calculation[Credit]:
    """The payments, the expected credit loss and the capital. A scenario that is supposed is listed with no weight."""
    if supposing:
        if WHAT_IF in inputs.scenarios:
            raise InputError(f'A what-if is listed as "{WHAT_IF}", and a scenario has that name. Rename the scenario.')
        inputs = replace(inputs, scenarios={**inputs.scenarios, WHAT_IF: replace(supposing, weight_pct=0)})
    return Calculation(
        sums_of=partial(summed.credit_sums, inputs=inputs),
        result_from=partial(_credit_from, inputs=inputs, version=version),
    )


def _credit_from(sums: Sums, inputs: ValuationInputs, *, version: int) -> Credit:
    settings = inputs.credit.settings
    payments = sums.part(summed.PAYMENTS)
    losses = sums.part(summed.LOSSES_AND_CAPITAL)
    figures: dict[str, Any] = {
        **summed.OF_PAYMENTS.figures(payments["total"]),
        **summed.OF_LOSSES.figures(losses["losses"]),
        **summed.of_capital(settings).figures(losses["capital"]),
    }
    figures["short_cover_loans"] = _whole_number(figures["short_cover_loans"])
    has_values = figures["regulatory_value"] is not None
    gaps = _gaps(Sums(payments | losses).part("gaps"))
    freshness = (
        *book_freshness(losses["regions"], inputs.table, inputs.market),
        *rates_freshness(settings, inputs.market),
    )
    with_terms = int(payments["terms"][0])
    notes = [
        *dating_notes(inputs.table, inputs.market),
        *stale_notes(freshness),
        *([] if with_terms else ["The book has no loan terms, such as rate_pct and maturity_date."]),
        *(gap.in_words for gap in gaps),
        *notes_on_assumptions(payments, inputs),
        *_notes_on_scenarios(inputs),
        *notes_on_scenarios(inputs.scenarios, inputs, losses.part("shocks")),
    ]
    return Credit(
        portfolio=inputs.portfolio,
        version=version,
        model_revision=MODEL_REVISION,
        as_at=label_of(inputs.table.as_at),
        day=inputs.credit.day,
        loans_with_terms=with_terms,
        reference_rate_pct=inputs.credit.reference.latest_pct,
        after_fix_rate_pct=inputs.credit.after_fix_pct,
        stepped_homes=int(losses["stepped"][0]) if has_values else None,
        fixes_ending=tuple(_fixes_ending(payments.part("fixes"))),
        stages=tuple(_stages(losses.part("stages"))),
        scenarios=tuple(_scenarios(sums, inputs)),
        values_due=tuple(_values_due(losses.part("due"))),
        further_falls=tuple(_further_falls(losses["falls"], settings)) if has_values else (),
        gaps=gaps,
        freshness=freshness,
        notes=tuple(notes),
        **figures,
    )


def _whole_number(count: float | None) -> int | None:
    return None if count is None else int(count)


def _in_order(sums: Sums) -> list[tuple[int, Ints]]:
    """List the numbered groups. One stays in the sums after loan changes have taken all its loans away."""
    return [(int(number), sums[number]) for number in sorted(sums, key=int) if sums[number][0]]


def _fixes_ending(sums: Sums) -> Iterator[FixesEnding]:
    for quarter, row in _in_order(sums):
        figures: dict[str, Any] = summed.OF_FIXES_ENDING.figures(row)
        yield FixesEnding(quarter=Frequency.QUARTERLY.label(quarter), **figures)


def _stages(sums: Sums) -> Iterator[StageTotals]:
    for stage, row in _in_order(sums):
        figures: dict[str, Any] = summed.OF_LOSSES.figures(row)
        yield StageTotals(stage=stage, **figures)


def _scenarios(sums: Sums, inputs: ValuationInputs) -> Iterator[ScenarioCredit]:
    losses = sums.part(summed.LOSSES_AND_CAPITAL)["scenarios"].tolist()
    for (name, scenario), (loans_with_a_loss, pence) in zip(inputs.scenarios.items(), losses, strict=True):
        at_its_rates = sums.part(summed.part_of_rate_change(scenario.rate_change_points))
        figures = summed.OF_A_RATE_CHANGE.figures(at_its_rates["headlines"])
        # A what-if that moves only rates says nothing of prices or sales, and a loss would mislead.
        moves_only_rates = name == WHAT_IF and scenario == Scenario(rate_change_points=scenario.rate_change_points)
        yield ScenarioCredit(
            name=name,
            weight_pct=scenario.weight_pct,
            rate_change_points=scenario.rate_change_points,
            monthly_payments=figures["monthly_payments"],
            payment_shock=figures["payment_shock"],
            short_cover_loans=_whole_number(figures["short_cover_loans"]),
            expected_credit_loss=pence / 100 if loans_with_a_loss and not moves_only_rates else None,
        )


def _values_due(sums: Sums) -> Iterator[ValuesDue]:
    for quarter, row in _in_order(sums):
        homes, loans, pence = row.tolist()
        label = "overdue" if quarter == summed.OVERDUE else Frequency.QUARTERLY.label(quarter)
        yield ValuesDue(quarter=label, homes=homes, loans=loans, balance=pence / 100)


def _further_falls(rows: Ints, settings: CreditSettings) -> Iterator[FurtherFall]:
    for fall_pct, (homes, loans, pence, added) in zip(settings.further_falls_pct, rows.tolist(), strict=True):
        yield FurtherFall(
            fall_pct=fall_pct,
            homes=homes,
            loans=loans,
            balance=pence / 100,
            added_risk_weighted_assets=added / 100,
            added_capital=capital_for(added, settings),
        )


def _gaps(sums: Sums) -> tuple[CreditGap, ...]:
    return tuple(
        CreditGap(figure=figure, lacks=lacks, loans=int(loans), balance=int(pence) / 100)
        for figure in FIGURES_IN_WORDS
        for lacks, (loans, pence) in sums.part(figure).items()
        if loans
    )


def _notes_on_scenarios(inputs: ValuationInputs) -> list[str]:
    weights_pct = [scenario.weight_pct for scenario in inputs.weighted_scenarios.values()]
    notes = notes_on_weights(sum(weights_pct)) if weights_pct else []
    from_bands = [f'"{name}"' for name, scenario in inputs.scenarios.items() if scenario.sale_spread_from_bands]
    if from_bands and inputs.calibration is None:
        notes.append(
            f"The book has no calibration, and so no error bands. Under {', '.join(from_bands)}, the spread is "
            f'sale_spread_pct. To use the bands, put calibration = "{FIVE_AREAS}" in the portfolio\'s settings.'
        )
    if from_bands and inputs.calibration_note:
        notes.append(inputs.calibration_note)
    return notes
