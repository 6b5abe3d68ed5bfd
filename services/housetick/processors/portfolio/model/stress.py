"""Scenarios: what a fall in prices does to a book, and what forced sales would then lose."""

import math
from collections.abc import Mapping, Sequence

import numpy as np

from housetick.books.block import Block
from housetick.books.places import REGION_CODES
from housetick.books.slicing.filtering import Filter
from housetick.books.sums import Sums
from housetick.contracts.errors import InputError
from housetick.contracts.filters import in_words
from housetick.contracts.risk import Scenario, Shock, StressedYear, StressResult, region_code
from housetick.market.house_prices import PROPERTY_TYPES
from housetick.market.panel import Flags
from housetick.market.series import Floats, Ints
from housetick.processors.portfolio.model import kernel
from housetick.processors.portfolio.model.catalogue import catalogue_of, problem_with
from housetick.processors.portfolio.model.inputs import ValuationInputs
from housetick.processors.portfolio.model.kernel import Sale, Stress
from housetick.processors.portfolio.model.loan_values import ValuedLoans
from housetick.processors.portfolio.model.valuation import NEGATIVE_BALANCE, split_of

_ALL = slice(None)
_FILTERS = "filters"
_WEIGHT_TOLERANCE_PCT = 1e-6


def stress_in(scenario: Scenario, year: int, *, block: Block, inputs: ValuationInputs) -> Stress:
    """Return one year of a scenario, as the kernel takes it."""
    factors = np.array([_factor_in(shock, year) for shock in scenario.all_shocks])
    stress = Stress(shocks=factors[_shock_by_region_and_type(scenario)], sale=sale_in(scenario))
    if any(shock.where for shock in scenario.shocks):
        return stress._replace(shocks_by_home=factors[shock_of_each_home(scenario, block, inputs)])
    return stress


def sale_in(scenario: Scenario) -> Sale:
    return Sale(
        kept=(1 - scenario.sale_discount_pct / 100) * (1 - scenario.sale_costs_pct / 100),
        costs=float(round(scenario.sale_costs * 100)),
        default=np.nan if scenario.default_pct is None else scenario.default_pct / 100,
        default_multiple=float(scenario.default_multiple),
        possession=scenario.possession_pct / 100,
    )


def price_paths(scenario: Scenario) -> Floats:
    """Return the factor on prices with a row for each of a scenario's `all_shocks`, and a column for each year."""
    return np.array([[_factor_in(shock, year) for year in scenario.years] for shock in scenario.all_shocks], np.float64)


def _shock_by_region_and_type(scenario: Scenario) -> Ints:
    """Return the position among `all_shocks` of the one for each region and type. Of two that fit, the later stands."""
    positions = np.zeros((len(REGION_CODES), len(PROPERTY_TYPES)), np.int64)
    for position, shock in enumerate(scenario.all_shocks):
        positions[_regions_and_types(shock)] = position
    return positions


def _regions_and_types(shock: Shock) -> tuple[int | slice, int | slice]:
    """Return the part of a table by region and type that a shock is for."""
    regions = REGION_CODES.index(region_code(shock.region)) if shock.region else _ALL
    types = PROPERTY_TYPES.index(shock.property_type) if shock.property_type else _ALL
    return regions, types


def shock_of_each_home(scenario: Scenario, block: Block, inputs: ValuationInputs) -> Ints:
    """Return the position among `all_shocks` of the one that each home follows."""
    homes = block.homes
    if not any(shock.where for shock in scenario.shocks):
        regions = homes.places.in_table(inputs.table).regions.take(homes.column("place"))
        return np.asarray(_shock_by_region_and_type(scenario)[regions, homes.column("property_type")])
    today = ValuedLoans(block, inputs)
    catalogue = catalogue_of(inputs)
    positions = np.zeros(len(homes), np.int64)
    for position, shock in enumerate(scenario.all_shocks):
        try:
            wanted = Filter(shock.where, catalogue)
        except InputError:
            continue  # `scenario_notes` says so.
        positions[_homes_under(shock, wanted, today)] = position
    return positions


def _homes_under(shock: Shock, wanted: Filter[ValuedLoans], today: ValuedLoans) -> Flags:
    """A home has one price, so a shock with a filter moves it if any of its parts passes, at today's prices."""
    block = today.block
    fits = np.zeros((len(REGION_CODES), len(PROPERTY_TYPES)), np.bool_)
    fits[_regions_and_types(shock)] = True
    passes = np.zeros(len(block.homes), np.bool_)
    passes[block.home_rows[wanted.passes(today)]] = True
    return np.asarray(fits[today.homes.indexed.regions, block.homes.column("property_type")] & passes)


def _usable_filters(scenario: Scenario, inputs: ValuationInputs) -> list[tuple[Shock, Filter[ValuedLoans]]]:
    shocks = [shock for shock in scenario.shocks if shock.where]
    if not shocks:
        return []
    catalogue = catalogue_of(inputs)
    return [(shock, Filter(shock.where, catalogue)) for shock in shocks if not problem_with(shock.where, catalogue)]


def filter_sums(block: Block, inputs: ValuationInputs, scenario: Scenario) -> Sums:
    """For each shock that has a filter, count the homes that it moves, and the loans that lack what it tests."""
    filters = _usable_filters(scenario, inputs)
    if not filters:
        return Sums()
    today = ValuedLoans(block, inputs)
    rows = [[_homes_under(shock, wanted, today).sum(), wanted.count_undecided(today)] for shock, wanted in filters]
    return Sums({_FILTERS: np.array(rows, dtype=np.int64)})


def scenario_notes(name: str, scenario: Scenario, inputs: ValuationInputs, sums: Sums | None = None) -> list[str]:
    """Say which of a scenario's shocks do not suit this book's columns or, given its `filter_sums`, its loans.

    A scenario may be for every book, and one that lacks a column must still be valued.
    """
    called = f'The scenario "{name}"' if name else "The scenario"
    notes = []
    for shock in scenario.shocks:
        if shock.where and (problem := problem_with(shock.where, catalogue_of(inputs))):
            notes.append(f"{called} has a shock that is left out, and so its losses may be too low. {problem}")
    if sums and _FILTERS in sums:
        counts = sums[_FILTERS].tolist()
        for (shock, wanted), (homes, undecided) in zip(_usable_filters(scenario, inputs), counts, strict=True):
            findings = wanted.notes_on_undecided(undecided)
            if not homes:
                findings.insert(0, "It moves no home. The lender's own text must match exactly, capitals included.")
            if findings:
                notes.append(f'{called} has a shock for "{in_words(shock.where)}". {" ".join(findings)}')
    return notes


def filter_sums_by_scenario(block: Block, inputs: ValuationInputs, scenarios: Mapping[str, Scenario]) -> Sums:
    """Return the `filter_sums` of each scenario, under its position among them."""
    sums = Sums()
    for position, scenario in enumerate(scenarios.values()):
        sums |= filter_sums(block, inputs, scenario).within(str(position))
    return sums


def notes_on_scenarios(scenarios: Mapping[str, Scenario], inputs: ValuationInputs, sums: Sums) -> list[str]:
    """Return the `scenario_notes` of them all. `sums` has each scenario's `filter_sums` under its position."""
    notes = []
    for position, (name, scenario) in enumerate(scenarios.items()):
        notes += scenario_notes(name, scenario, inputs, sums.part(str(position)))
    return notes


def notes_on_weights(total_weight_pct: float) -> list[str]:
    if abs(total_weight_pct - 100) <= _WEIGHT_TOLERANCE_PCT:
        return []
    return [f"The scenarios' weights come to {total_weight_pct:g}%, and are scaled to 100%."]


def _factor_in(shock: Shock, year: int) -> float:
    """Return the factor on prices by the end of a year. A path that has ended stays where it is."""
    if shock.shock_pct is not None:
        return 1 + shock.shock_pct / 100
    return math.prod(1 + change_pct / 100 for change_pct in shock.path_pct[:year])


def scenario_sums(block: Block, inputs: ValuationInputs, scenario: Scenario) -> Sums:
    """Return the sums of each year of a scenario, under that year's number, with its `filter_sums`."""
    all_years = filter_sums(block, inputs, scenario)
    for year in scenario.years:
        all_years |= inputs.sums(block, stress_in(scenario, year, block=block, inputs=inputs)).within(str(year))
    return all_years


def headline_sums(block: Block, inputs: ValuationInputs, scenario: Scenario, *, thresholds_bp: Sequence[int]) -> Sums:
    """Return only those `scenario_sums` that `stress_result` and the limits read.

    The splits of a thousand years would not fit in a message.
    """
    loans_and_balance = slice(kernel.BALANCE + 1)
    all_years = filter_sums(block, inputs, scenario)
    for year in scenario.years:
        stress = stress_in(scenario, year, block=block, inputs=inputs)
        sums = inputs.sums(block, stress, thresholds_bp=thresholds_bp)
        headlines = Sums(
            regions=sums["regions"].sum(axis=0, keepdims=True),
            totals=sums["totals"],
            bands=sums["bands"].sum(axis=0, keepdims=True)[:, loans_and_balance],
            above=sums["above"][:, loans_and_balance],
        )
        all_years |= headlines.within(str(year))
    return all_years


def stress_result(sums: Sums, name: str, scenario: Scenario) -> StressResult:
    """Turn the `scenario_sums` of a whole book into each year's figures, and pick the worst year."""
    years = [_stressed_year(sums.part(str(year)), year) for year in scenario.years]
    worst = max(years, key=lambda year: (year.sale_shortfall, -year.indexed_value))
    return StressResult(name=name, weight_pct=scenario.weight_pct, worst=worst, years=tuple(years))


def _stressed_year(sums: Sums, year: int) -> StressedYear:
    measures = sums["regions"].sum(axis=0).tolist()
    whole_book = split_of("", measures)
    totals = sums["totals"].tolist()
    return StressedYear(
        year=year,
        indexed_value=whole_book.indexed_value,
        weighted_ltv_pct=whole_book.weighted_ltv_pct,
        negative_equity_loans=whole_book.negative_equity_loans,
        negative_equity_balance=measures[NEGATIVE_BALANCE] / 100,
        loans_short=totals[kernel.LOANS_SHORT],
        sale_shortfall=totals[kernel.SALE_SHORTFALL] / 100,
        expected_loss=totals[kernel.EXPECTED_LOSS] / 100,
        balance_without_default=totals[kernel.WITHOUT_DEFAULT] / 100,
    )
