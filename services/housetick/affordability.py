"""Three indices of housing affordability, as Python functions.

They are the Dynamic Housing Affordability Index (DHAI), the Housing Affordability Index (HAI) and the Housing
Opportunity Index (HOI). `dhai`, `hai` and `hoi` each give one of them from typed figures. `history` and `ranking` give
all three for the areas of a definition, from index files, and `sentiment` compares them with buying sentiment.

Rates are in percent, and `income` is the median family's for a year. A figure that is missing or out of range raises
InputError, and each note about a table is a HousetickWarning.
"""

from collections.abc import Iterable, Mapping
from datetime import date

import pandas as pd

from housetick.contracts.affordability import (
    HOLDING_YEARS,
    INCOME_SHARE_PCT,
    Affordability,
    Sentiment,
    Supposing,
    Years,
    ranked,
)
from housetick.contracts.choices import DateOrder, DecimalMark
from housetick.contracts.keywords import REQUIRED, from_keywords
from housetick.contracts.records import from_fields
from housetick.processors.affordability.model.dhai import STATE_TAX_PCT, TRANSACTION_PCT, UPKEEP_AND_INSURANCE_PCT
from housetick.processors.affordability.model.indices import INSURANCE_PCT, Hai
from housetick.processors.affordability.model.typed import Country, DhaiTerms, HaiTerms, Hoi, HoiTerms
from housetick.processors.affordability.operations import from_figures, from_indices, from_sales
from housetick.processors.affordability.reports.rows import as_rows, ranking_as_rows
from housetick.readers.frames import (
    FileOrDictionary,
    FileOrFrame,
    FilesOrFrames,
    definition_request,
    market_request,
    notes_as_warnings,
    table_input,
    to_pandas,
)
from housetick.readers.tables import ReadOptions

__all__ = ["dhai", "hai", "history", "hoi", "ranking", "sentiment"]
__path__: list[str] = []
"""This lets the import paths that were published under this module be found. See contracts/old_paths.py."""


def dhai(
    *,
    income: float = REQUIRED,
    value: float = REQUIRED,
    rate_pct: float = REQUIRED,
    expected_growth_pct: float = REQUIRED,
    property_tax_pct: float = 0,
    tax_rate_pct: float | None = None,
    itemise: int | None = None,
    state_tax_pct: float = STATE_TAX_PCT,
    council_tax: float = 0,
    stamp_duty: date | str | None = None,
    country: Country = "england",
    upkeep_pct: float = UPKEEP_AND_INSURANCE_PCT,
    transaction_pct: float = TRANSACTION_PCT,
    holding_years: float = HOLDING_YEARS,
    income_share_pct: float = INCOME_SHARE_PCT,
) -> Affordability:
    """Return the Dynamic Housing Affordability Index of a house, with its working.

    `rate_pct` is the mortgage rate, and `expected_growth_pct` the yearly rise that is expected in house prices.
    `upkeep_pct` includes insurance. `transaction_pct` is a year's part of the costs of moving for a stay of 15 years,
    and is spread again over any other `holding_years`. The family may spend `income_share_pct` of its income.

    For the US, give the marginal income tax rate as `tax_rate_pct`. Or give a year as `itemise`, and the rate is found
    from that year's rules and `state_tax_pct`. For the UK, `council_tax` is an amount a year, and `stamp_duty` is a day
    whose duty in `country` is added to the costs.
    """
    request = from_keywords(
        DhaiTerms,
        income=income,
        value=value,
        rate_pct=rate_pct,
        expected_growth_pct=expected_growth_pct,
        property_tax_pct=property_tax_pct,
        tax_rate_pct=tax_rate_pct,
        itemise=itemise,
        state_tax_pct=state_tax_pct,
        council_tax=council_tax,
        stamp_duty=stamp_duty,
        country=country,
        upkeep_pct=upkeep_pct,
        transaction_pct=transaction_pct,
        holding_years=holding_years,
        income_share_pct=income_share_pct,
    )
    return from_figures.dhai(request)


def hai(*, income: float, price: float, rate_pct: float, income_share_pct: float = INCOME_SHARE_PCT) -> Hai:
    """Return the National Association of Realtors' Housing Affordability Index, for the median price."""
    request = from_keywords(HaiTerms, income=income, price=price, rate_pct=rate_pct, income_share_pct=income_share_pct)
    return from_figures.hai(request)


def hoi(
    prices: Iterable[float] = (),
    *,
    quantiles: Mapping[float, float] | None = None,
    income: float = REQUIRED,
    rate_pct: float = REQUIRED,
    property_tax_pct: float = 0,
    insurance_pct: float = INSURANCE_PCT,
    council_tax: float = 0,
    sales: FileOrFrame | None = None,
    period: str | int = "",
    date_order: DateOrder | str | None = None,
    decimal_mark: DecimalMark | str | None = None,
) -> Hoi:
    """Return the Housing Opportunity Index: the share of sales that a median family can afford.

    Give one of three things: the `prices` of the sales; `quantiles`, which are prices by percentile; or `sales`, a
    table with a price column or a Price Paid file. `period`, such as 2024, keeps only the table's sales in that period.
    """
    terms = from_keywords(
        HoiTerms,
        income=income,
        rate_pct=rate_pct,
        property_tax_pct=property_tax_pct,
        insurance_pct=insurance_pct,
        council_tax=council_tax,
    )
    request = from_sales.HoiRequest(
        terms=terms,
        prices=list(prices),
        sales=None if sales is None else table_input(sales, "sales"),
        period=str(period),
        read_options=from_keywords(ReadOptions, date_order=date_order, decimal_mark=decimal_mark),
        quantiles=quantiles,
    )
    with notes_as_warnings() as say:
        return from_sales.hoi(request, say)


def history(
    definition: FileOrDictionary,
    index: FilesOrFrames = (),
    *,
    name: str | None = None,
    accept_doubtful: bool = False,
    area: str = "",
    date_order: DateOrder | str | None = None,
    decimal_mark: DecimalMark | str | None = None,
    geography: FilesOrFrames = (),
) -> pd.DataFrame:
    """Return a row for each period of every area, or of one `area`.

    `definition` is a TOML file's path, or a dictionary of a definition's keys. `name` picks one of a file's
    definitions. `date_order` and `decimal_mark` say how the tables that the definition names are written.
    `geography` is any look-up that says which councils have replaced which.
    """
    request = from_indices.StudyRequest(
        definition=definition_request(definition, name),
        read_options=from_keywords(ReadOptions, date_order=date_order, decimal_mark=decimal_mark),
        market=market_request(index=index, geography=geography, accept_doubtful=accept_doubtful),
        area=area,
    )
    with notes_as_warnings() as say:
        result = from_indices.run_study(request, say)
    return to_pandas(as_rows(result.history()))


def ranking(
    definition: FileOrDictionary,
    index: FilesOrFrames = (),
    *,
    name: str | None = None,
    accept_doubtful: bool = False,
    area: str = "",
    period: str | int = "",
    suppose: Mapping[str, float] | None = None,
    date_order: DateOrder | str | None = None,
    decimal_mark: DecimalMark | str | None = None,
    geography: FilesOrFrames = (),
) -> pd.DataFrame:
    """Return a row for each place, in its latest period or in a `period` such as "2014-Q1".

    Each `group`, such as authorities or regions, is ranked apart, most affordable first. Read the column `notes` before
    comparing areas.

    `suppose` is a what-if for one area, such as {"rate_pct": 4}. The other parameters are those of `history`.
    """
    request = from_indices.StudyRequest(
        definition=definition_request(definition, name),
        read_options=from_keywords(ReadOptions, date_order=date_order, decimal_mark=decimal_mark),
        market=market_request(index=index, geography=geography, accept_doubtful=accept_doubtful),
        area=area,
        period=str(period),
        supposing=from_fields(Supposing, dict(suppose), place="suppose") if suppose else None,
    )
    with notes_as_warnings() as say:
        result = from_indices.run_study(request, say)
    return to_pandas(ranking_as_rows(ranked(result.figures())))


def sentiment(
    definition: FileOrDictionary,
    index: FilesOrFrames = (),
    *,
    name: str | None = None,
    accept_doubtful: bool = False,
    area: str = "",
    first_year: int | None = None,
    last_year: int | None = None,
    date_order: DateOrder | str | None = None,
    decimal_mark: DecimalMark | str | None = None,
) -> Sentiment:
    """Return a regression of buying sentiment on each of one area's indices, with the yearly means behind it.

    The definition names the series in its key `sentiment`. `first_year` and `last_year` limit the years. The other
    parameters are those of `history`.
    """
    study = from_indices.StudyRequest(
        definition=definition_request(definition, name),
        read_options=from_keywords(ReadOptions, date_order=date_order, decimal_mark=decimal_mark),
        market=market_request(index=index, accept_doubtful=accept_doubtful),
        area=area,
    )
    years = from_keywords(Years, first_year=first_year, last_year=last_year)
    with notes_as_warnings() as say:
        return from_indices.sentiment(from_indices.SentimentRequest(study=study, years=years), say)
