"""Reading a basis from TOML, with the life table that it names. Notes go to standard error unless `say` is given."""

from collections.abc import Callable
from pathlib import Path

from housetick.contracts import errors
from housetick.contracts.errors import InputError
from housetick.contracts.nneg import DEFINITION
from housetick.contracts.records import from_fields
from housetick.processors.nneg.model.basis import Basis
from housetick.processors.nneg.model.exits import LifeTable
from housetick.processors.nneg.readers.life_table_file import paper_table, read_life_table
from housetick.readers.tables import open_file
from housetick.readers.toml import section_in

PAPER = "paper"


def life_table_in(
    name: str, folder: Path = Path(), period: str = "", say: Callable[[str], None] = errors.warn
) -> LifeTable:
    return paper_table() if name == PAPER else read_life_table(open_file(folder / name), period, say)


def read_basis(name: str, section: object, path: Path, say: Callable[[str], None] = errors.warn) -> Basis:
    """Read one [basis.NAME] section. `path` is the TOML file's, and a life table is found from there."""
    place = f"{path.name}, {DEFINITION}.{name}".lstrip(", ")
    keys = dict(section) if isinstance(section, dict) else {}
    table_name = keys.get("life_table")
    period = str(keys.pop("life_table_period", ""))
    if not isinstance(table_name, str | Path):
        raise InputError(f'{place}: life_table: name a file, or "{PAPER}" for Andrews and Oberoi\'s hazards.')
    life_table = life_table_in(str(table_name), folder=path.parent, period=period, say=say)
    basis = from_fields(Basis, keys | {"life_table": life_table}, place)

    if period and str(table_name) == PAPER:
        say(f"{place}: life_table_period has no effect, because the paper's hazards have no periods.")
    card_keys = keys.get("card")
    if isinstance(card_keys, dict) and "index_linked_rate_pct" in card_keys and basis.index_linked is None:
        say(f"{place}: card.index_linked_rate_pct has no effect without an index_linked section.")
    return basis


def basis_in(path: Path, name: str | None, say: Callable[[str], None] = errors.warn) -> tuple[str, Basis]:
    """Read the basis with this name, or the file's first."""
    name, section = section_in(path, DEFINITION, name, first=True)
    return name, read_basis(name, section, path, say)
