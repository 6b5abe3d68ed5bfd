"""Reading a study from its section of a TOML file, with the table of areas and the file of sales that it names."""

from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

from housetick.contracts import errors
from housetick.contracts.affordability import KIND
from housetick.contracts.errors import InputError
from housetick.contracts.records import from_fields
from housetick.processors.affordability.model.definition import UNNAMED_AREA, Study
from housetick.processors.affordability.model.unused_inputs import keys_with_no_effect
from housetick.processors.affordability.readers.area_table import read_areas
from housetick.processors.affordability.readers.sales_file import read_prices
from housetick.readers.tables import ReadOptions, open_file
from housetick.readers.tables.options import WITHOUT_FLAGS

_MOST_PRICES = 200
"""The most prices that a study keeps for each area. Thinning to these moves an HOI by a quarter of a point at most."""

_InputsByArea = dict[str, dict[str, Any]]


def read_study(
    name: str,
    section: object,
    path: Path,
    say: Callable[[str], None] = errors.warn,
    *,
    options: ReadOptions = WITHOUT_FLAGS,
) -> Study:
    """Read one [affordability.NAME] section.

    `path` is the TOML file's. The files that the section names are found from there, and are read with `options`.
    Their figures go into the study itself, so that the running system never needs the files.
    """
    # A definition that was given as a dictionary has no file's name.
    place = f"{path.name}, {KIND}.{name}" if path.name else f"{KIND}.{name}"
    keys = dict(section) if isinstance(section, dict) else {}
    area_table = keys.pop("area_table", None)
    sales_file = keys.pop("sales", None)

    from_files: _InputsByArea = {}
    if area_table is not None:
        from_files = read_areas(open_file(path.parent / str(area_table), options), say)
    if sales_file is not None:
        if "prices_period" not in keys:
            raise InputError(f"{place}: prices_period: say which period's sales to use.")
        sales = open_file(path.parent / str(sales_file), options)
        for area, prices in read_prices(sales, str(keys["prices_period"]), say).items():
            if area != UNNAMED_AREA:
                from_files.setdefault(area, {})["sale_prices"] = _thinned(prices)
            elif "sale_prices" in keys:
                raise InputError(f"{place}: it has both a file of sales and sale_prices. Remove one of them.")
            else:
                keys["sale_prices"] = _thinned(prices)

    typed = keys.get("area", {})
    # If `area` has any other shape, it is left as it is for `from_fields` to report.
    if isinstance(typed, dict) and all(isinstance(inputs, dict) for inputs in typed.values()):
        keys["area"] = _merged(from_files=from_files, typed=typed, place=place, say=say)
    study = from_fields(Study, keys, place)
    for note in keys_with_no_effect(study):
        say(f"{place}: {note}")
    return study


def _merged(
    *, from_files: _InputsByArea, typed: Mapping[str, dict[str, Any]], place: str, say: Callable[[str], None]
) -> _InputsByArea:
    """Return each area's inputs. One that is typed in the section replaces the same one from a file, with a note."""
    merged = dict(from_files)
    for area, typed_inputs in typed.items():
        file_inputs = from_files.get(area, {})
        for key in sorted(typed_inputs.keys() & file_inputs.keys()):
            say(f"{place}: area.{area}.{key} is used in place of the file's figure for that area.")
        merged[area] = file_inputs | typed_inputs
    return merged


def _thinned(prices: list[float]) -> list[float]:
    """Divide a long list of rising prices into equal parts, and keep the middle price of each."""
    if len(prices) <= _MOST_PRICES:
        return prices
    middles = [(2 * part + 1) * len(prices) // (2 * _MOST_PRICES) for part in range(_MOST_PRICES)]
    return [prices[position] for position in middles]
