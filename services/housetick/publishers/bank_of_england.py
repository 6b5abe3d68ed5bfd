"""The Bank of England's rates: the history of Bank Rate, exports from its database, and its spot curves."""

import re

from housetick.choices import Feed
from housetick.files import Document, Table
from housetick.files.table import find_table
from housetick.market.periods import Frequency
from housetick.publishers.leftovers import note_other_columns
from housetick.publishers.observations import Reading, periods, series_in, without_notes

_BANK_RATE = {"period": ("Date Changed",), "rate": ("Rate",)}
_CODE = re.compile(r"(.*?)\s*\b((?:IU[DMQA]|CF[MQ])[A-Z0-9]{3,5})")
_FREQUENCIES = {"D": Frequency.DAILY, "M": Frequency.MONTHLY, "Q": Frequency.QUARTERLY, "A": Frequency.YEARLY}


def read_bank_rate(document: Document) -> Reading | None:
    for table in find_table(document.sheets, _BANK_RATE, list(_BANK_RATE)):
        found = table.columns(_BANK_RATE)
        when = periods(found["period"], Frequency.DAILY)
        series = series_in(table, Feed.RATES, when, "boe/bank-rate", found["rate"], titles="Bank Rate")
        note_other_columns(table)
        return Reading("Bank Rate history", Feed.RATES, [table], series)
    return None


def read_database(document: Document) -> Reading | None:
    """A column is headed by its series code, alone or after a title. The code's third letter is its frequency."""
    for sheet in document.sheets:
        row = sheet.header_row({"period": ("Date",)}, ["period"])
        codes = (
            {} if row is None else {at: m for at, text in enumerate(sheet.head[row]) if (m := _CODE.fullmatch(text))}
        )
        if row is not None and codes:
            table, series = Table(sheet, row), []
            dates = table.columns({"period": ("Date",)})["period"]
            when = {letter: periods(dates, _FREQUENCIES[letter]) for letter in {code[2][2] for code in codes.values()}}
            for at, (title, code) in ((at, match.groups()) for at, match in codes.items()):
                series += series_in(
                    table, Feed.RATES, when[code[2]], f"boe/{code}", table.at(at), titles=without_notes(title)
                )
            note_other_columns(table)
            return Reading("Bank of England database", Feed.RATES, [table], series)
    return None


def read_curves(document: Document) -> Reading | None:
    """Each maturity of a spot curve is a daily series. Forward curves and the short-end sheets follow from them."""
    tables, series, curves = [], [], set()
    for sheet in document.sheets:
        title = sheet.mentions(r"(?m)^UK (?:implied )?(nominal|real|inflation|OIS) spot curve$", 2)
        row = sheet.header_row({"years": ("years:",)}, ["years"])
        if not title or row is None or "short end" in sheet.title:
            continue
        curve = title[1].lower()
        curves.add(f"{curve} curve to {max(map(_years, sheet.head[row])):g} years")
        # The row under the maturities is a leftover of the Bank's macros: empty, "Refresh", or a stray figure.
        spare = len(sheet.head) > row + 1 and not re.search(r"\d", sheet.head[row + 1][0])
        tables.append(table := Table(sheet, row + spare, sheet.head[row]))
        when = periods(table.at(0), Frequency.DAILY)
        for at, heading in enumerate(table.headings):
            if _years(heading):
                years = f"{_years(heading):g}"
                about = f"{title[0]}, {years} years, continuously compounded"
                series += series_in(table, Feed.RATES, when, f"boe/curve/{curve}/{years}y", table.at(at), titles=about)
        note_other_columns(table)
    if not tables:
        return None
    layout = f"Bank of England {', '.join(sorted(curves))}"
    return Reading(layout, Feed.RATES, tables, series, harmless_sheets="forward|short end")


def _years(heading: str) -> float:
    return round(float(heading), 3) if re.fullmatch(r"\d+(\.\d+)?", heading) else 0
