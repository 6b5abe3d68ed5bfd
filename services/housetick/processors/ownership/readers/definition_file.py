"""Reading a scheme or a register from its section of a TOML file."""

from collections.abc import Callable
from pathlib import Path

from housetick.contracts.errors import InputError
from housetick.contracts.ownership import REGISTER, SCHEME
from housetick.contracts.records import from_fields
from housetick.processors.ownership.model.indexed_scheme import Scheme
from housetick.processors.ownership.model.register import Register
from housetick.processors.ownership.readers.register_file import read_cohorts
from housetick.readers.tables import open_file
from housetick.readers.tables.options import WITHOUT_FLAGS


def read_scheme(name: str, section: object, path: Path, say: Callable[[str], None]) -> Scheme:
    """Read one [scheme.NAME] section, and name any key that the others leave with no effect."""
    # A definition that was given as a dictionary has no file's name.
    place = f"{path.name}, {SCHEME}.{name}" if path.name else f"{SCHEME}.{name}"
    scheme = from_fields(Scheme, section, place)
    keys = section if isinstance(section, dict) else {}
    if "property_type" in keys and scheme.price_series:
        say(f"{place}: property_type has no effect, because price_series names the series to follow.")
    if "cost_date" in keys and not (scheme.build_series or scheme.land_series):
        say(f"{place}: cost_date has no effect. With no build_series or land_series, the cost stays fixed.")
    if "homes" in keys and scheme.grant_paid is None:
        say(f"{place}: homes has no effect without grant_paid. The figures are for one home.")
    return scheme


def read_register(name: str, section: object, path: Path, say: Callable[[str], None]) -> Register:
    """Read one [register.NAME] section. `path` is the TOML file's, and the register's own file is found from there."""
    place = f"{path.name}, {REGISTER}.{name}"
    keys = dict(section) if isinstance(section, dict) else {}
    if "file" in keys:
        if "cohorts" in keys:
            raise InputError(f"{place}: it has both a file and cohorts. Put all the cohorts in one of them.")
        register_file = path.parent / str(keys.pop("file"))
        keys["cohorts"] = read_cohorts(open_file(register_file, WITHOUT_FLAGS), say)
    register = from_fields(Register, keys, place)
    for note in register.as_at_notes():
        say(f"{place}: {note}")
    return register
