"""Tapes in the Bank of England's and ESMA's layouts, which head their columns with codes.

They follow public descriptions of the templates. A value is indexed from the last that was not itself indexed.
"""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import chain

import polars as pl

from housetick.books import tape_cells as cells
from housetick.books.loans import SMALLEST_VALUATION
from housetick.choices import DateOrder
from housetick.errors import InputError
from housetick.files import Column, Sheet, Table
from housetick.market import regions

_CODE = re.compile(r"(AR\d{1,3}|RRE[LC]\d{1,2})(?![A-Z0-9])", re.I)
_REGIONS = dict(zip("CDEFGHIJKLMN", regions.REGIONS, strict=True))
"""By the letter after UK or TL in a NUTS or ITL code."""


@dataclass(frozen=True, slots=True)
class _Layout:
    name: str
    fields: Mapping[str, str]
    region: str
    kind: str
    types: Mapping[str, str]
    valuations: tuple[tuple[str, str, str], ...]
    """The original and then the current: amount, method and date."""
    indexed: str


_BANK = _Layout(
    "Bank of England loan-level tape",
    {
        "cut_off": "AR1",
        "loan_id": "AR3",
        "home_id": "AR8",
        "postcode": "AR129",
        "balance": "AR67",
        "prior_charges": "AR80",
    },
    "AR128",
    "AR131",
    {"2": "flat", "4": "terraced"},
    (("AR136", "AR137", "AR138"), ("AR143", "AR144", "AR145")),
    "5",
)
_ESMA = _Layout(
    "ESMA Annex 2 tape",
    {"cut_off": "RREL6", "loan_id": "RREL3", "home_id": "RREC4", "balance": "RREL30", "prior_charges": "RREL31"},
    "RREC6",
    "RREC9",
    {"RFLT": "flat", "RTHS": "terraced"},
    (("RREC17", "RREC18", "RREC19"), ("RREC13", "RREC14", "RREC15")),
    "IDXD",
)


def regulatory_table(sheets: Sequence[Sheet]) -> tuple[str, Table] | None:
    """Its layout, and a table that is mapped to a plain tape's fields."""
    tables = [table for sheet in sheets if (table := _coded_table(sheet)) is not None]
    for layout in (_BANK, _ESMA):
        loans = [table for table in tables if {layout.fields["loan_id"], layout.fields["balance"]} <= {*table.headings}]
        if len(loans) > 1:
            raise InputError(f"{loans[0].sheet.name} and {loans[1].sheet.name} both hold loans. Save one by itself.")
        for table in loans:
            table.mapping = {**layout.fields, **table.mapping}
            if layout is _ESMA and "RREC17" not in table.headings and "RREC13" not in table.headings:
                _join_collateral(table, tables)
            return layout.name, table
    return None


def _coded_table(sheet: Sheet) -> Table | None:
    for at, row in enumerate(sheet.head):
        if sum(bool(_CODE.match(cell)) for cell in row) >= 3:
            # The fields' names may stand in a row of their own, under the codes.
            below = [cell for cell in (sheet.head[at + 1 :] or [[]])[0] if cell]
            named = bool(below) and not any(re.fullmatch(r"[-\d.,/ ]+|ND.*", cell) for cell in below)
            options = replace(sheet.options, date_order=sheet.options.date_order or DateOrder.DAY_FIRST)
            headings = [code[1].upper() if (code := _CODE.match(cell)) else cell for cell in row]
            return Table(replace(sheet, options=options), at + named, headings)
    return None


def _join_collateral(loans: Table, tables: Sequence[Table]) -> None:
    homes = next((table for table in tables if table is not loans and "RREC2" in table.headings), None)
    if homes is None:
        raise InputError(
            f"{loans.sheet.name}: its collateral (RREC) fields are missing. Put both tables in one workbook or zip."
        )
    homes.refuse_cut_off()
    homes.raise_problems()
    codes = ["RREC2", "RREC4", _ESMA.region, _ESMA.kind, *chain(*_ESMA.valuations)]
    rows = pl.DataFrame(
        {code: column.cells.str.strip_chars() for code in codes if (column := homes.column([code]))}
    ).unique()
    ids = loans.at(loans.headings.index("RREL3"))
    keys = ids.cells.str.strip_chars().to_frame("RREC2")
    ids.reject(
        keys["RREC2"].is_in(rows["RREC2"].filter(rows["RREC2"].is_duplicated()).implode()),
        "has more than one collateral row",
    )
    for joined in keys.join(rows.unique("RREC2"), "RREC2", "left", maintain_order="left").drop("RREC2"):
        loans.add_column(joined.name, joined)


def add_plain_columns(name: str, table: Table) -> None:
    """Work out the valuation, its date, the type and the region."""
    layout = _BANK if name == _BANK.name else _ESMA
    nothing = pl.repeat(None, len(table), dtype=pl.String, eager=True)

    def column(code: str) -> Column:
        return table.column([code]) or Column(table, code, nothing)

    if not any(amount in table.headings and day in table.headings for amount, _, day in layout.valuations):
        pairs = ", or ".join(f"{amount} and {day}" for amount, _, day in layout.valuations)
        raise InputError(f"{table.sheet.name}: it has no valuations. Add the columns {pairs}.")
    found, indexed = [], 0
    for amount, method, day in layout.valuations:
        real = (column(method).text.str.to_uppercase() != layout.indexed).fill_null(True)
        pence, days = cells.money(column(amount), SMALLEST_VALUATION), cells.dates(column(day))
        found.append(
            pl.DataFrame({"pence": pence, "day": days}).select(
                pl.when(real & pence.is_not_null() & days.is_not_null()).then(pl.all())
            )
        )
        indexed += int((~real).sum())
    original, current = found
    later = current["day"].is_not_null() & (current["day"] >= original["day"]).fill_null(True)
    pence, days = (current[each].zip_with(later, original[each]) for each in ("pence", "day"))
    if indexed:
        table.notes.append(f"{table.sheet.name}: {indexed:,} valuations are themselves indexed, and are passed over.")
    places = column(layout.region).text.str.to_uppercase()
    areas = places.str.extract(r"^(?:UK|TL)([C-N])").replace_strict(_REGIONS, default=None)
    column(layout.region).reject(~places.str.contains(r"^(UK|TL)"), "is not in the United Kingdom")
    made = {
        "valuation": pence,
        "valuation_date": days.cast(pl.String),
        "property_type": column(layout.kind).text.str.to_uppercase().replace_strict(layout.types, default=None),
        # An area code would win over an outcode, which is the closer.
        "area_code": areas.set(column(layout.fields.get("postcode", "postcode")).text.is_not_null(), None),
    }
    sources = (*(" or ".join(each[at] for each in layout.valuations) for at in (0, 2)), layout.kind, layout.region)
    for (field, text), source in zip(made.items(), sources, strict=True):
        if field not in table.mapping:
            table.mapping[field] = table.add_column(
                f"from {source}{' (pence)' * (text is pence)}", text.cast(pl.String)
            ).heading
