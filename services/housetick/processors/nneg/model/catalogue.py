"""The columns and measures that an equity-release book has. They are the same on every basis."""

from collections.abc import Sequence

from housetick.books.slicing.catalogue import Catalogue
from housetick.contracts.own_columns import OwnColumn
from housetick.processors.nneg.model.loan_columns import COLUMNS
from housetick.processors.nneg.model.loan_measures import MEASURES, USUAL_MEASURES
from housetick.processors.nneg.model.loan_prices import PricedLoans


def catalogue_of(portfolio: str, own_columns: Sequence[OwnColumn]) -> Catalogue[PricedLoans]:
    return Catalogue(
        portfolio,
        columns=COLUMNS,
        own_columns=own_columns,
        measures=MEASURES,
        usual_measures=USUAL_MEASURES,
        unavailable={},
    )
