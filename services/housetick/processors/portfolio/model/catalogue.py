"""The columns and measures that a book of mortgages has, which depend on its settings and on any scenario."""

from collections.abc import Sequence

from housetick.books.slicing.catalogue import Catalogue, NoSuchColumnError
from housetick.books.slicing.filtering import Filter
from housetick.books.slicing.measures import Measure
from housetick.contracts.errors import InputError
from housetick.contracts.filters import Condition
from housetick.contracts.portfolio import FIVE_AREAS
from housetick.processors.portfolio.model import loan_columns, loan_measures
from housetick.processors.portfolio.model.inputs import ValuationInputs
from housetick.processors.portfolio.model.loan_values import ValuedLoans


def catalogue_of(
    inputs: ValuationInputs, *, stressed: bool = False, more_measures: Sequence[Measure[ValuedLoans]] = ()
) -> Catalogue[ValuedLoans]:
    """Return the catalogue of a portfolio's loans as they are, or under a scenario if they are `stressed`."""
    measures = [*loan_measures.OF_EVERY_VALUATION, *more_measures]
    usual_measures = list(loan_measures.USUAL_MEASURES)
    unavailable: dict[str, str] = {}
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
        columns=loan_columns.columns_of(inputs, stressed=stressed),
        own_columns=inputs.own_columns,
        measures=measures,
        usual_measures=usual_measures,
        unavailable=unavailable,
    )


def problem_with(conditions: Sequence[Condition], inputs: ValuationInputs, *, stressed: bool = False) -> str:
    """Say why a definition's filter cannot be applied to a book. Return empty text if it can."""
    try:
        if conditions:
            Filter(conditions, catalogue_of(inputs, stressed=stressed))
    except NoSuchColumnError as error:
        return f'The book has no column "{error.column}". A live book keeps only those that were loaded with --keep.'
    except InputError as error:
        return str(error)
    return ""
