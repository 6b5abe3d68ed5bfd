"""The UK HPI with a column for each area: the ONS's monthly workbook and the London Datastore's."""

from housetick.contracts.choices import Feed
from housetick.contracts.errors import InputError
from housetick.contracts.periods import Frequency
from housetick.contracts.regions import AREA_CODE, NAMES
from housetick.market.house_prices import price_series
from housetick.market.series import Series
from housetick.readers.indices.leftovers import note_other_columns
from housetick.readers.indices.observations import Periods, Reading, period_column, periods, series_in
from housetick.readers.indices.uk_hpi import area_codes, series_names
from housetick.readers.tables import Document, Sheet, Table, plain
from housetick.readers.tables.dates import read_stamp

_CODES = {plain(name): code for code, name in NAMES.items()} | {"east": "E12000006"}
_AUTHORITIES = {"area": ("AreaCode",), "name": ("RegionName",), "price": ("Average Price",)}
_ONS_OTHER_SHEETS = r"UK House Price Index - (Indices|(Annual|Monthly) percentage change)|^House price level"
"""Its indices and changes follow from its prices, and no result is split by kind of buyer or of funding."""


def read_ons(document: Document) -> Reading | None:
    tables, series = [], []
    for sheet in document.sheets:
        header = sheet.header_row({"period": ("Time period",)}, ["period"])
        if header is not None and sheet.mentions(r"UK House Price Index - Average price.*countries and regions"):
            tables.append(table := Table(sheet, header))
            when = periods(table.at(0), Frequency.MONTHLY)
            for at, heading in enumerate(table.headings):
                if code := _CODES.get(plain(heading)):
                    series += series_in(table, Feed.HPI, when, price_series(code), table.at(at), titles=NAMES[code])
            note_other_columns(table)
        elif title := sheet.mentions(r"LA values - ([^\[\n]+)"):
            header = sheet.header_row(_AUTHORITIES, _AUTHORITIES)
            if header is not None:
                tables.append(table := Table(sheet, header))
                series += _authorities(table, title[1])
                note_other_columns(table, harmless="annualpercentagechange")
    if not tables:
        return None
    return Reading("ONS UK HPI workbook", Feed.HPI, tables, series, harmless_sheets=_ONS_OTHER_SHEETS)


def _authorities(table: Table, period: str) -> list[Series]:
    """They have the latest period only. Northern Ireland's is a quarter, which the index repeats monthly."""
    stamp, found = read_stamp(period), table.columns(_AUTHORITIES)
    if stamp is None:
        raise InputError(f'{table.sheet.name}: "{period.strip()}" in its title is not a period.')
    month = Frequency.MONTHLY.ordinal(stamp.day) + (2 if stamp.frequency is Frequency.QUARTERLY else 0)
    when = Periods.all_at(Frequency.MONTHLY, month, len(table))
    names = series_names(area_codes(found["area"]))
    return series_in(table, Feed.HPI, when, names, found["price"], titles=found["name"].text)


def read_london_datastore(document: Document) -> Reading | None:
    sheets = {plain(sheet.title): sheet for sheet in document.sheets if _has_codes(sheet)}
    if "averageprice" not in sheets:
        return None
    tables, series = [], dict[str, Series]()
    for title in filter(sheets.__contains__, ("averageprice", "salesvolume")):
        tables.append(table := Table(sheets[title], 1))
        when = periods(period_column(table), Frequency.MONTHLY)
        for at, (name, code) in enumerate(zip(*table.sheet.head[:2], strict=True)):
            if AREA_CODE.fullmatch(code):
                if table.headings.count(code) > 1:
                    raise InputError(f"{table.sheet.name}: two columns have the code {code}. Correct or remove one.")
                prices, volumes = (table.at(at), None) if title == "averageprice" else (None, table.at(at))
                for new in series_in(table, Feed.HPI, when, price_series(code), prices, titles=name, volumes=volumes):
                    series[code] = series[code].updated(new, None) if code in series else new
        note_other_columns(table)
    layout = "London Datastore UK HPI workbook"
    return Reading(layout, Feed.HPI, tables, list(series.values()), harmless_sheets="^Index Price$")


def _has_codes(sheet: Sheet) -> bool:
    return len(sheet.head) > 2 and any(AREA_CODE.fullmatch(cell) for cell in sheet.head[1])
