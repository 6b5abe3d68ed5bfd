"""Reading a basis from TOML, with the life table that it names."""

from pathlib import Path

from housetick.errors import InputError
from housetick.files import open_file
from housetick.files.toml import section_in
from housetick.nneg.basis import Basis
from housetick.nneg.exits import LifeTable
from housetick.nneg.life_table_file import paper_table, read_life_table
from housetick.nneg.records import DEFINITION
from housetick.records import from_fields

PAPER = "paper"


def life_table_in(name: str, folder: Path = Path(), period: str = "") -> LifeTable:
    return paper_table() if name == PAPER else read_life_table(open_file(folder / name), period)


def read_basis(name: str, section: object, path: Path) -> Basis:
    """`path` is the TOML file's. A life table is found from there."""
    place = f"{path.name}, {DEFINITION}.{name}".lstrip(", ")
    keys = dict(section) if isinstance(section, dict) else {}
    table, period = keys.get("life_table"), keys.pop("life_table_period", "")
    if not isinstance(table, str | Path):
        raise InputError(f'{place}: life_table: name a file, or "{PAPER}" for Andrews and Oberoi\'s hazards.')
    return from_fields(Basis, keys | {"life_table": life_table_in(str(table), path.parent, str(period))}, place)


def basis_in(path: Path, name: str | None) -> tuple[str, Basis]:
    """The one with this name, or the file's first."""
    name, section = section_in(path, DEFINITION, name, first=True)
    return name, read_basis(name, section, path)
