"""Reads mySociety's register of past and present authorities, whose rows refer to each other by codes of its own."""

from dataclasses import replace

import polars as pl

from housetick.contracts.regions import AREA_CODE, REGIONS
from housetick.market.areas import Area
from housetick.readers.indices.leftovers import listed, note_other_columns, note_rows_left_out
from housetick.readers.tables import Table

_HEADINGS = {
    "key": ("local-authority-code",),
    "code": ("gss-code",),
    "former_codes": ("former-gss-codes",),
    "name": ("nice-name",),
    "county": ("county-la",),
    "region": ("region",),
    "successor": ("replaced-by",),
    "ended": ("end-date",),
}
_OTHER_COLUMNS = (
    r"officialname|altnames|startdate|currentauthority|nation|localauthoritytype(name)?|combinedauthority|notes"
    r"|area|pop\d+|x|y|lat|long|powers|lowerorunitary"
    r"|bs6879|ecode|(evenolder|old)registerandcode|govukslug|mapitareacode|ofcom|oldonslacode|opencouncildataid"
    r"|os(file)?|snac|wdtkid"
)
"""These describe an authority, or give its codes in other registers."""
_DISTRICT = r"^(E0[6-9]|W06|S12|N09)"
_COUNTY = r"^E10"
_REGION_CODES = {name.lower(): code for code, name in REGIONS.items()}


def areas_in_register(table: Table) -> dict[str, Area]:
    """Return the districts by code. A district's former codes are districts too, which it has succeeded."""
    columns = table.columns(_HEADINGS)
    blank = pl.repeat(None, len(table), dtype=pl.String, eager=True)
    rows = pl.DataFrame({field: columns[field].text if field in columns else blank for field in _HEADINGS})
    # Some authorities were abolished before there were such codes, so no loan or index can refer to them.
    has_code = rows["code"].str.contains(f"^{AREA_CODE.pattern}$").fill_null(False)
    note_rows_left_out(table, ~has_code & rows["ended"].is_null(), because="the authority has no area code")
    rows = rows.filter(pl.col("code").str.contains(f"{_DISTRICT}|{_COUNTY}")).fill_null("")
    code_by_key = {key: code for key, code in rows.select("key", "code").rows() if key}

    areas = {}
    former_areas = {}
    unknown = set()
    for row in rows.filter(pl.col("code").str.contains(_DISTRICT)).rows(named=True):
        region = _REGION_CODES.get(row["region"].lower(), "")
        area = Area(
            code=row["code"],
            name=row["name"],
            county=code_by_key.get(row["county"], ""),
            region=region if region.startswith("E") else "",  # Only England has regions.
            successor=code_by_key.get(row["successor"], ""),
        )
        areas[area.code] = area
        for former in AREA_CODE.findall(row["former_codes"]):
            former_areas[former] = replace(area, code=former, successor=area.code)
        meanings = {"county": area.county, "region": region, "successor": area.successor}
        unknown |= {f'"{row[field]}"' for field, meaning in meanings.items() if row[field] and not meaning}
    if unknown:
        table.notes.append(
            f"{table.sheet.name}: these counties, regions or successors are not in the register, and are not used: "
            f"{listed(sorted(unknown))}."
        )
    note_other_columns(table, harmless=_OTHER_COLUMNS)
    return former_areas | areas
