"""Downloads from FRED. A series keeps FRED's id for its name."""

import re
from itertools import product

from housetick.contracts.choices import Feed
from housetick.contracts.periods import Frequency
from housetick.readers.indices.leftovers import note_other_columns
from housetick.readers.indices.observations import Reading, periods, series_in
from housetick.readers.tables import Document, Table

_DATES = {"period": ("observation_date", "DATE")}
_KNOWN = (
    (r"MORTGAGE\d+US|DGS\d+(MO)?|DFF|SOFR", Feed.RATES, Frequency.DAILY),
    (r"GS\d+M?|FEDFUNDS", Feed.RATES, Frequency.MONTHLY),
    (r"HPIPONM226[SN]|CSUSHPI(SA|NSA)|HOSMEDUSM052N", Feed.HPI, Frequency.MONTHLY),
    (r"[MA]SPUS|[A-Z]{2}STHPI|ATNHPIUS\d{5}Q", Feed.HPI, Frequency.QUARTERLY),
    (r"ME(FA|HO)INUS\w*A\d{3}N", Feed.ECONOMY, Frequency.YEARLY),
    (r"HOUST|HSN1F|(FIX|COMP)HAI|CPIAUC(SL|NS)", Feed.ECONOMY, Frequency.MONTHLY),
    (r"RHORUSQ156N", Feed.ECONOMY, Frequency.QUARTERLY),
)
"""Ids, with their feed and their own frequency. Any other is read as a plain table."""


def is_rate(series_id: str) -> bool:
    """Whether an id is that of an interest rate, or ends with FRED's mark for a percentage change."""
    if re.fullmatch(r"[A-Z0-9]+_(PC[H1A]|CC[HA])", series_id):
        return True
    return any(feed is Feed.RATES and re.fullmatch(form, series_id) for form, feed, _ in _KNOWN)


def read(document: Document) -> Reading | None:
    for sheet in document.sheets:
        if (row := sheet.header_row(_DATES, _DATES)) is None or sum(map(bool, sheet.head[row])) != 2:
            continue
        for (at, heading), (form, feed, own) in product(enumerate(sheet.head[row]), _KNOWN):
            if re.fullmatch(form, name := heading.upper()):
                table = Table(sheet, row)
                dates = table.columns(_DATES)["period"]
                when = periods(dates, own if len(table) < 3 else None)
                # FRED averages a series to a slower frequency on request, under the same id.
                name += "" if when.frequency is own else f"/{when.frequency}"
                series = series_in(table, feed, when, name, table.at(at))
                note_other_columns(table)
                return Reading(f"FRED {name}", feed, [table], series)
    return None
