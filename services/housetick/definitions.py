"""Every kind of definition, and reading a file of them."""

from collections.abc import Callable
from pathlib import Path

from housetick.affordability import records as affordability
from housetick.affordability.study_file import read_study
from housetick.errors import InputError, suggestion
from housetick.files.toml import read_toml
from housetick.market.series import checked_name
from housetick.nneg import records as nneg
from housetick.nneg.basis_file import read_basis
from housetick.ownership import records as ownership
from housetick.ownership.indexed_scheme import Scheme
from housetick.ownership.tables import read_register
from housetick.portfolio import records as portfolio
from housetick.records import from_fields
from housetick.viability import records as viability
from housetick.viability.policy_file import YORK, read_policy

Reader = Callable[[str, object, Path], object]
"""From a section's name, its keys and the file's path, to the record that goes in the journal."""

SHIPPED = {"york": YORK}


def _plain(kind: str, record: type) -> Reader:
    return lambda name, section, path: from_fields(record, section, f"{path.name}, {kind}.{name}")


READERS: dict[str, Reader] = {
    viability.DEFINITION: read_policy,
    nneg.DEFINITION: read_basis,
    affordability.KIND: read_study,
    ownership.SCHEME: _plain(ownership.SCHEME, Scheme),
    ownership.REGISTER: read_register,
    portfolio.KIND: _plain(portfolio.KIND, portfolio.PortfolioSettings),
}


def read_definitions(path: Path) -> dict[tuple[str, str], object]:
    """By kind and name. Every mistake in the file is reported, and then none of it is used."""
    path = path if path.is_file() else SHIPPED.get(str(path), path)
    found, problems = {}, []
    for kind, sections in read_toml(path).items():
        if kind not in READERS or not isinstance(sections, dict):
            hint = suggestion(kind, READERS) if kind not in READERS else ""
            problems.append(f'{path.name}: "{kind}" is not a section such as [policy.NAME].{hint}')
            continue
        for name, section in sections.items():
            try:
                found[kind, checked_name(name, kind)] = READERS[kind](name, section, path)
            except InputError as error:
                problems.append(str(error))
    if problems or not found:
        raise InputError("\n".join(problems) or f"{path.name}: it defines nothing.")
    return found
