"""Reading a basis from TOML, with the life table that it names."""

from collections.abc import Callable
from pathlib import Path

from housetick.contracts import errors
from housetick.contracts.errors import InputError
from housetick.contracts.nneg import DEFINITION
from housetick.contracts.records import from_fields
from housetick.processors.nneg.model.basis import Basis
from housetick.processors.nneg.readers.life_table_file import PAPER, life_table_named


def read_basis(name: str, section: object, path: Path, say: Callable[[str], None] = errors.warn) -> Basis:
    """Read one [basis.NAME] section. Its notes become warnings, unless `say` is given.

    `path` is the TOML file's, and a life table is found from there. It is empty for a basis given as a dictionary.
    """
    place = f"{DEFINITION}.{name}"
    if path.name:
        place = f"{path.name}, {place}"
    keys = dict(section) if isinstance(section, dict) else {}
    table_name = keys.get("life_table")
    period = str(keys.pop("life_table_period", ""))
    if not isinstance(table_name, str | Path):
        raise InputError(f'{place}: life_table: name a file, or "{PAPER}" for Andrews and Oberoi\'s hazards.')
    life_table = life_table_named(str(table_name), folder=path.parent, period=period, say=say)
    basis = from_fields(Basis, keys | {"life_table": life_table}, place)

    if period and str(table_name) == PAPER:
        say(f"{place}: life_table_period has no effect, because the paper's hazards have no periods.")
    card_keys = keys.get("card")
    if isinstance(card_keys, dict) and "index_linked_rate_pct" in card_keys and basis.index_linked is None:
        say(f"{place}: card.index_linked_rate_pct has no effect without an index_linked section.")
    return basis
