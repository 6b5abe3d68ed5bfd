"""Reads the UK HPI with a column for each area: the ONS's monthly workbook and the London Datastore's."""

from housetick.contracts.choices import Feed
from housetick.contracts.errors import InputError
from housetick.contracts.periods import Frequency
from housetick.contracts.regions import AREA_CODE, NAMES
from housetick.market.house_prices import price_series
from housetick.market.series import Series
from housetick.readers.indices.leftovers import note_other_columns
from housetick.readers.indices.observations import Reading, series_in
from housetick.readers.indices.periods import (
    Periods,
    period_column,
    read_periods,
)
from housetick.readers.indices.uk_hpi import area_codes, series_names
from housetick.readers.tables import Document, Sheet, Table, plain
from housetick.readers.tables.dates import read_stamp

_CODE_BY_HEADING = {plain(name): code for code, name in NAMES.items()} | {"east": "E12000006"}
_AUTHORITIES = {"area": ("AreaCode",), "name": ("RegionName",), "price": ("Average Price",)}
_TIME_PERIOD = {"period": ("Time period",)}
_REGIONS_TITLE = r"UK House Price Index - Average price.*countries and regions"
_AUTHORITIES_TITLE = r"LA values - (?P<period>[^\[\n]+)"
_ONS_OTHER_SHEETS = r"UK House Price Index - (Indices|(Annual|Monthly) percentage change)|^House price level"
"""The ONS's indices and changes follow from its prices, and no result is split by kind of buyer or of funding."""
_LONDON_PRICES = "averageprice"
_LONDON_VOLUMES = "salesvolume"
_LONDON_NAMES_ROW = 0
_LONDON_CODES_ROW = 1


def read_ons(document: Document) -> Reading | None:
    """Read the average prices of the countries and regions, and the latest ones of the local authorities."""
    tables = []
    series = []
    for sheet in document.sheets:
        row = sheet.header_row(_TIME_PERIOD, ["period"])
        if row is not None and sheet.mentions(_REGIONS_TITLE):
            table = Table(sheet, row)
            tables.append(table)
            series += _regions(table)
        elif title := sheet.mentions(_AUTHORITIES_TITLE):
            row = sheet.header_row(_AUTHORITIES, list(_AUTHORITIES))
            if row is not None:
                table = Table(sheet, row)
                tables.append(table)
                series += _authorities(table, title["period"])
    if not tables:
        return None
    return Reading(
        layout="ONS UK HPI workbook", feed=Feed.HPI, tables=tables, series=series, harmless_sheets=_ONS_OTHER_SHEETS
    )


def _regions(table: Table) -> list[Series]:
    periods = read_periods(table.column_at(0), Frequency.MONTHLY)
    series = []
    for position, heading in enumerate(table.headings):
        if code := _CODE_BY_HEADING.get(plain(heading)):
            series += series_in(
                table,
                feed=Feed.HPI,
                periods=periods,
                names=price_series(code),
                values=table.column_at(position),
                titles=NAMES[code],
            )
    note_other_columns(table)
    return series


def _authorities(table: Table, period: str) -> list[Series]:
    """Read a sheet of local authorities, which has only the one period that its title gives."""
    columns = table.columns(_AUTHORITIES)
    stamp = read_stamp(period)
    if stamp is None:
        raise InputError(f'{table.sheet.name}: "{period.strip()}" in its title is not a period.')
    month = Frequency.MONTHLY.ordinal(stamp.day)
    if stamp.frequency is Frequency.QUARTERLY:
        month += 2  # The index repeats Northern Ireland's quarterly figure each month. This is the last of the three.
    series = series_in(
        table,
        feed=Feed.HPI,
        periods=Periods.all_at(Frequency.MONTHLY, month, rows=len(table)),
        names=series_names(area_codes(columns["area"])),
        values=columns["price"],
        titles=columns["name"].text,
    )
    note_other_columns(table, harmless="annualpercentagechange")
    return series


def read_london_datastore(document: Document) -> Reading | None:
    """Read the sheet of average prices, and add to each area's series its sales from the sheet of volumes."""
    sheets = {plain(sheet.title): sheet for sheet in document.sheets if _has_codes(sheet)}
    if _LONDON_PRICES not in sheets:
        return None
    tables = []
    series_by_name: dict[str, Series] = {}
    for title in (_LONDON_PRICES, _LONDON_VOLUMES):
        if title not in sheets:
            continue
        table = Table(sheets[title], _LONDON_CODES_ROW)
        tables.append(table)
        for series in _london_areas(table, holds_volumes=title == _LONDON_VOLUMES):
            prices = series_by_name.get(series.name)
            series_by_name[series.name] = series if prices is None else prices.updated(series, None)
    return Reading(
        layout="London Datastore UK HPI workbook",
        feed=Feed.HPI,
        tables=tables,
        series=list(series_by_name.values()),
        harmless_sheets="^Index Price$",
    )


def _london_areas(table: Table, *, holds_volumes: bool) -> list[Series]:
    periods = read_periods(period_column(table), Frequency.MONTHLY)
    names = table.sheet.head[_LONDON_NAMES_ROW]
    series = []
    for position, code in enumerate(table.sheet.head[_LONDON_CODES_ROW]):
        if not AREA_CODE.fullmatch(code):
            continue
        if table.headings.count(code) > 1:
            raise InputError(f"{table.sheet.name}: two columns have the code {code}. Correct or remove one.")
        column = table.column_at(position)
        series += series_in(
            table,
            feed=Feed.HPI,
            periods=periods,
            names=price_series(code),
            values=None if holds_volumes else column,
            volumes=column if holds_volumes else None,
            titles=names[position],
        )
    note_other_columns(table)
    return series


def _has_codes(sheet: Sheet) -> bool:
    """Tell whether a sheet has area codes where the London Datastore puts them, with a row below."""
    has_rows_below = len(sheet.head) > _LONDON_CODES_ROW + 1
    return has_rows_below and any(map(AREA_CODE.fullmatch, sheet.head[_LONDON_CODES_ROW]))
