"""The columns and measures that a book of mortgages has, which depend on its settings and on any scenario."""

from collections.abc import Mapping, Sequence
from typing import Any

from housetick.books.slicing.catalogue import Catalogue, NoSuchColumnError
from housetick.books.slicing.columns import Column
from housetick.books.slicing.filtering import Filter
from housetick.books.slicing.measures import Measure
from housetick.contracts.errors import InputError
from housetick.contracts.filters import Condition
from housetick.contracts.portfolio import FIVE_AREAS
from housetick.processors.portfolio.model import loan_columns, loan_measures
from housetick.processors.portfolio.model.inputs import ValuationInputs
from housetick.processors.portfolio.model.loan_values import ValuedLoans


def catalogue_of(
    inputs: ValuationInputs,
    *,
    stressed: bool = False,
    more_columns: Sequence[Column[Any]] = (),
    more_measures: Sequence[Measure[Any]] = (),
    more_unavailable: Mapping[str, str] | None = None,
) -> Catalogue[ValuedLoans]:
    """Return the catalogue of a portfolio's loans as they are, or under a scenario if they are `stressed`.

    It has the loans' terms, but no figure that is worked out from them. credit/catalogue.py adds those.
    """
    measures = [*loan_measures.OF_EVERY_VALUATION, *more_measures]
    usual_measures = list(loan_measures.USUAL_MEASURES)
    unavailable = dict(more_unavailable or {})
    if stressed:
        measures += loan_measures.OF_A_SCENARIO
        usual_measures += ["sale_shortfall", "expected_loss"]
    else:
        unavailable |= {measure.name: "a scenario" for measure in loan_measures.OF_A_SCENARIO}
    if stressed or not inputs.calibration:
        needed = f'a calibration in the settings of "{inputs.portfolio}", such as "{FIVE_AREAS}", and no scenario'
        unavailable |= {column.name: needed for column in loan_columns.OF_A_CALIBRATION}
    return Catalogue(
        inputs.portfolio,
        columns=[*loan_columns.columns_of(inputs, stressed=stressed), *more_columns],
        own_columns=inputs.own_columns,
        measures=measures,
        usual_measures=usual_measures,
        unavailable=unavailable,
    )


def problem_with(conditions: Sequence[Condition], catalogue: Catalogue[Any]) -> str:
    """Say why a definition's filter cannot be applied to a book. Return empty text if it can."""
    try:
        Filter(conditions, catalogue)
    except NoSuchColumnError as error:
        return f'The book has no column "{error.column}". A live book keeps only those that were loaded with --keep.'
    except InputError as error:
        return str(error)
    return ""
