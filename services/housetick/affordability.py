"""Affordability as Python functions. Rates are in percent."""

from collections.abc import Iterable, Iterator, Mapping

import pandas as pd

from housetick.contracts.affordability import KIND, Affordability, ranked
from housetick.contracts.records import from_fields
from housetick.processors.affordability.model.area import StudiedArea, areas_of
from housetick.processors.affordability.model.definition import Inputs
from housetick.processors.affordability.model.indices import Hai
from housetick.processors.affordability.model.typed import DhaiTerms, HaiTerms, Hoi, HoiTerms
from housetick.processors.affordability.model.unused_inputs import areas_with_no_prices
from housetick.processors.affordability.readers.study_file import read_study
from housetick.processors.affordability.reports.tables import as_rows
from housetick.readers.frames import DefinitionSource, Sources, market_of, section_of, to_pandas, warn

__all__ = ["dhai", "hai", "history", "hoi", "ranking"]
__path__: list[str] = []
"""This lets the import paths that were published under this module be found. See contracts/old_paths.py."""


def dhai(**terms: object) -> Affordability:
    """`terms` are income, value, rate_pct and expected_growth_pct; and any of property_tax_pct, tax_rate_pct, itemise,
    state_tax_pct, council_tax, stamp_duty, country, upkeep_pct and transaction_pct."""
    return from_fields(DhaiTerms, terms).figures()


def hai(*, income: float, price: float, rate_pct: float) -> Hai:
    return from_fields(HaiTerms, {"income": income, "price": price, "rate_pct": rate_pct}).figures()


def hoi(prices: Iterable[float] = (), *, quantiles: Mapping[float, float] | None = None, **terms: object) -> Hoi:
    """From the prices of sales, or from prices by percentile. `terms` are income and rate_pct; and any of
    property_tax_pct, insurance_pct and council_tax."""
    checked = from_fields(Inputs, {"sale_prices": list(prices)}).sale_prices
    return from_fields(HoiTerms, terms).figures(checked or (), quantiles)


def history(
    definition: DefinitionSource, index: Sources = (), *, name: str | None = None, accept_doubtful: bool = False
) -> pd.DataFrame:
    """A row for each area and period. `definition` is a TOML file's path, or a dictionary of a definition's keys."""
    areas = _areas(definition, index, name, accept_doubtful)
    return to_pandas(as_rows(reading for area in areas for reading in area.history()))


def ranking(
    definition: DefinitionSource, index: Sources = (), *, name: str | None = None, accept_doubtful: bool = False
) -> pd.DataFrame:
    """Each area's latest period, most affordable first."""
    return to_pandas(as_rows(ranked(area.latest() for area in _areas(definition, index, name, accept_doubtful))))


def _areas(
    definition: DefinitionSource, index: Sources, name: str | None, accept_doubtful: bool
) -> Iterator[StudiedArea]:
    remarks: list[str] = []
    name, section, path = section_of(definition, KIND, name)
    study = read_study(name, section, path, remarks.append)
    market = market_of(remarks, accept_doubtful, index=index)
    warn([*remarks, *areas_with_no_prices(name, study, market.series)])
    return areas_of(name, study, market)
