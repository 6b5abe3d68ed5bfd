"""Everything that a book of mortgages could be sliced by, for checking a definition when there is no book."""

from housetick.books.indexing import IndexTable
from housetick.books.slicing.catalogue import Catalogue
from housetick.contracts.portfolio import FIVE_AREAS, SCENARIO
from housetick.contracts.risk import Scenario, View
from housetick.market.market import Market
from housetick.processors.portfolio.model.credit.loans import CreditLoans
from housetick.processors.portfolio.model.inputs import ValuationInputs
from housetick.processors.portfolio.model.views import catalogue_in
from housetick.processors.portfolio.readers.definitions import Defined
from housetick.processors.portfolio.readers.five_areas import five_areas

_PORTFOLIO = "the book"
_SCENARIO = "any"


def widest_catalogue(*, stressed: bool) -> Catalogue[CreditLoans]:
    """Return the catalogue of a book that has a calibration and a weighted scenario, but no columns of its own."""
    market = Market()
    defined = Defined({(SCENARIO, _SCENARIO): Scenario(weight_pct=100)})
    inputs = ValuationInputs.of(
        _PORTFOLIO,
        definitions=defined.with_settings(_PORTFOLIO, calibration=FIVE_AREAS),
        five_areas=five_areas,
        table_by=lambda method: IndexTable(market, method=method),
        day=None,
        market=market,
        own_columns=(),
    )
    return catalogue_in(inputs, View(scenario=_SCENARIO if stressed else ""))
