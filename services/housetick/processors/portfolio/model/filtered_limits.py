"""Limits that have filters or a measure. The kernel's sums cannot tell these, so each is summed loan by loan."""

from typing import NamedTuple

import numpy as np

from housetick.books.block import Block
from housetick.books.places import REGION_CODES
from housetick.books.slicing.catalogue import Catalogue
from housetick.books.slicing.filtering import Filter
from housetick.books.slicing.measures import amounts_for, loans_have
from housetick.books.sums import Sums
from housetick.contracts.errors import InputError
from housetick.contracts.risk import Exposure, Limit, region_code
from housetick.market.house_prices import PROPERTY_TYPES
from housetick.market.panel import Flags
from housetick.market.series import Ints
from housetick.processors.portfolio.model.catalogue import problem_with
from housetick.processors.portfolio.model.credit.catalogue import whole_catalogue
from housetick.processors.portfolio.model.credit.loans import CreditLoans
from housetick.processors.portfolio.model.inputs import ValuationInputs
from housetick.processors.portfolio.model.limits import NOTHING_TO_MEASURE
from housetick.processors.portfolio.model.loan_values import ValuedHomes
from housetick.processors.portfolio.model.valuation import percent_of


class _Share(NamedTuple):
    """The sums of one limit, in their stored order. The first two are in pence or in loans, as the limit has it."""

    part: int
    whole: int
    loans_passing: int
    loans_undecided: int
    loans_left_out: int
    """The loans that pass, and lack what the limit's measure needs."""


def problem_with_limit(limit: Limit, inputs: ValuationInputs) -> str:
    """Say why a limit's filters or measure cannot be applied to a book. Return empty text if they can."""
    if not limit.is_summed_by_loan:
        return ""
    catalogue = whole_catalogue(inputs, stressed=bool(limit.scenario))
    try:
        if limit.measure:
            catalogue.measure(limit.measure)
    except InputError as error:
        return str(error)
    return problem_with(limit.conditions, catalogue)


def filtered_limits(inputs: ValuationInputs, scenario_name: str) -> dict[str, Limit]:
    """Return the limits that are summed by loan and are under one scenario, or with an empty name under none."""
    return {
        name: limit
        for name, limit in inputs.limits.items()
        if limit.is_summed_by_loan and limit.scenario == scenario_name
    }


def filtered_limit_sums(block: Block, *, inputs: ValuationInputs, scenario_name: str) -> Sums:
    """Return the sums of each of those limits by name, with a row for each year of the scenario."""
    scenario = inputs.scenarios.get(scenario_name)
    catalogue = whole_catalogue(inputs, stressed=scenario is not None)
    limits = filtered_limits(inputs, scenario_name)
    rows: dict[str, list[_Share]] = {name: [] for name in limits if not problem_with_limit(limits[name], inputs)}
    for year in scenario.years if scenario else [0]:
        loans = CreditLoans(block, inputs, scenario, year)
        for name, shares in rows.items():
            shares.append(_share_of(limits[name], loans, catalogue))
    return Sums({name: np.array(shares, dtype=np.int64) for name, shares in rows.items()})


def _share_of(limit: Limit, loans: CreditLoans, catalogue: Catalogue[CreditLoans]) -> _Share:
    passing = Filter(limit.where, catalogue).passes(loans)
    loans_left_out = 0
    if limit.measure:
        measure = catalogue.measure(limit.measure)
        assert measure.known
        sums = {amount: amount(loans)[passing].sum() for amount in amounts_for([measure])}
        part, whole = (sums[amount] for amount in measure.amounts)
        loans_left_out = measure.known.loans_left_out(sums)
    else:
        sizes = sizes_in_whole(limit, loans, catalogue)
        exposed = loans.block.of_each_loans_home(exposed_homes(limit, loans.homes))
        part = sizes[passing & exposed].sum()
        whole = sizes.sum()
    return _Share(
        part=part,
        whole=whole,
        loans_passing=passing.sum(),
        loans_undecided=Filter(limit.conditions, catalogue).count_undecided(loans),
        loans_left_out=loans_left_out,
    )


def sizes_in_whole(limit: Limit, loans: CreditLoans, catalogue: Catalogue[CreditLoans]) -> Ints:
    """Return what each loan adds to the whole of which a limit measures a share."""
    counted = Filter(limit.among, catalogue).passes(loans)
    if limit.kind in (Exposure.ABOVE_LTV, Exposure.NEGATIVE_EQUITY):
        counted &= loans.valued  # Only the loans that have a value have an LTV.
    return counted.astype(np.int64) if limit.by == "loans" else loans.balances_pence * counted


def exposed_homes(limit: Limit, homes: ValuedHomes) -> Flags:
    """Mark the homes that have a limit's kind of exposure, whatever its filters say."""
    if limit.kind is Exposure.DUE:
        return homes.reasons_due > 0
    if limit.kind is not Exposure.CONCENTRATION:
        return homes.valued & (homes.ltvs_pct > limit.edge_bp / 100)
    if limit.region:
        return np.asarray(homes.indexed.regions == REGION_CODES.index(region_code(limit.region)))
    if limit.property_type:
        return np.asarray(homes.block.column("property_type") == PROPERTY_TYPES.index(limit.property_type))
    return np.ones(len(homes.block), np.bool_)


def filtered_share(limit: Limit, row_of_sums: Ints, inputs: ValuationInputs) -> tuple[float | None, str]:
    """Turn one year's row of a limit's sums into its share in percent, and a note to show beside it."""
    share = _Share._make(row_of_sums.tolist())
    catalogue = whole_catalogue(inputs, stressed=bool(limit.scenario))
    notes = Filter(limit.conditions, catalogue).notes_on_undecided(share.loans_undecided)
    if limit.measure and share.loans_left_out and (known := catalogue.measure(limit.measure).known):
        notes.append(f"{loans_have(share.loans_left_out)} {known.lacking}, and so no part in it.")
    if not share.whole:
        return None, " ".join(["No loan has the figure." if limit.measure else NOTHING_TO_MEASURE, *notes])
    if not share.loans_passing:
        notes.insert(0, "No loan passes its filter.")
    return percent_of(share.part, share.whole), " ".join(notes)
