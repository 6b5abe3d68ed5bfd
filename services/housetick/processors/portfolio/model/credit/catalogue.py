"""The whole catalogue of a book of mortgages: that of its valuation, with its credit figures added.

A scenario's shocks have only the valuation's, because a credit loss rests on those shocks.
"""

from collections.abc import Iterable, Sequence
from contextlib import suppress
from typing import Any

from housetick.books.slicing.catalogue import Catalogue
from housetick.books.slicing.measures import Measure
from housetick.contracts.credit_settings import CreditSettings
from housetick.contracts.errors import InputError
from housetick.processors.portfolio.model.catalogue import catalogue_of
from housetick.processors.portfolio.model.credit import columns, measures
from housetick.processors.portfolio.model.credit.loans import CreditLoans
from housetick.processors.portfolio.model.inputs import ValuationInputs

_OF_LOSSES = (columns.LOSS.name, *(measure.name for measure in measures.OF_LOSSES))
_CREDIT_COLUMNS = frozenset(column.name for column in columns.CREDIT_COLUMNS)
_CREDIT_MEASURES = frozenset(measure.name for measure in measures.credit_measures(CreditSettings()))


def whole_catalogue(
    inputs: ValuationInputs, *, stressed: bool = False, more_measures: Sequence[Measure[Any]] = ()
) -> Catalogue[CreditLoans]:
    """Return every column and measure of a portfolio's loans, which are under a scenario if they are `stressed`."""
    unavailable: dict[str, str] = {}
    if not stressed and not inputs.weighted_scenarios:
        unavailable = dict.fromkeys(_OF_LOSSES, "a scenario, or scenarios that have weights")
    of_credit = measures.credit_measures(inputs.credit.settings)
    catalogue: Catalogue[Any] = catalogue_of(
        inputs,
        stressed=stressed,
        more_columns=[column for column in columns.CREDIT_COLUMNS if column.name not in unavailable],
        more_measures=[*more_measures, *(measure for measure in of_credit if measure.name not in unavailable)],
        more_unavailable=unavailable,
    )
    return catalogue


def credit_inputs_of(inputs: ValuationInputs, *, columns_named: Iterable[str], measures_named: Iterable[str]) -> object:
    """Return what sums of these columns and measures depend on beyond a valuation's inputs, which may be nothing.

    So sums that have no credit figure in them are kept through a new day or a new rate.
    """
    catalogue = whole_catalogue(inputs, stressed=True)
    names_credit = not _CREDIT_MEASURES.isdisjoint(measures_named)
    for name in columns_named:
        with suppress(InputError):  # Whatever names the column reports that.
            names_credit |= catalogue.column(name).name in _CREDIT_COLUMNS
    return (inputs.credit, inputs.weighted_scenarios) if names_credit else None
