"""Reading a file of definitions of any kind, and checking them against the running system."""

import hashlib
from collections.abc import Callable, Iterator, Mapping
from functools import partial
from pathlib import Path
from pkgutil import resolve_name

from housetick import registry
from housetick.client.uploads import DefinitionsUpload
from housetick.contracts import errors
from housetick.contracts.changes import SourceFile
from housetick.contracts.choices import CONTROLS
from housetick.contracts.controls import Controls
from housetick.contracts.declarations import DefinitionKind
from housetick.contracts.market import Lag
from housetick.contracts.names import checked_name
from housetick.contracts.records import from_json, to_json
from housetick.market.sales_index import ARAC, LOCAL
from housetick.readers.toml import SectionReader, definitions_in, plain_reader, read_toml
from housetick.streaming.journal.definitions import waits_for
from housetick.streaming.journal.state import State

Definitions = Mapping[tuple[str, str], object]
"""The records of definitions, by kind and name."""


def section_readers(say: Callable[[str], None]) -> dict[str, SectionReader]:
    """Return the reader of each kind of section. Each gives its notes to `say`."""
    return {name: partial(_read_section, kind, say) for name, kind in registry.definition_kinds().items()}


def _read_section(kind: DefinitionKind, say: Callable[[str], None], name: str, section: object, path: Path) -> object:
    """Import a kind's reader only when a file has a section of that kind."""
    reader = resolve_name(kind.reader)
    if isinstance(reader, type):
        return plain_reader(kind.name, reader)(name, section, path)
    return reader(name, section, path, say=say)


def read_definitions(path: Path, say: Callable[[str], None] = errors.warn) -> dict[tuple[str, str], object]:
    """Read a TOML file. If there is no such file, the path may be the short name of one that ships."""
    path = _file_meant(path)
    return definitions_in(read_toml(path), path, section_readers(say))


def _file_meant(path: Path) -> Path:
    if not path.is_file():
        for declaration in registry.declarations():
            if str(path) in declaration.shipped_definitions:
                return Path(resolve_name(declaration.shipped_definitions[str(path)]))
    return path


def file_of_definitions(path: Path, say: Callable[[str], None]) -> DefinitionsUpload:
    """Read a TOML file, in the form in which it is sent to the system."""
    definitions = read_definitions(path, say)
    real_path = _file_meant(path)
    return DefinitionsUpload(
        file=SourceFile(name=real_path.name, sha256=hashlib.sha256(real_path.read_bytes()).hexdigest()),
        bodies={key: to_json(record) for key, record in definitions.items()},
    )


def record_in(body: str, *, kind: str, name: str) -> object:
    """Check a definition that has come as JSON, and return its record."""
    kinds = registry.definition_kinds()
    if kind not in kinds:
        raise errors.NotFoundError.among("kind of definition", kind, kinds)
    checked_name(name, kind)
    try:
        return from_json(resolve_name(kinds[kind].record or kinds[kind].reader), body)
    except errors.InputError as error:
        raise errors.InputError(f'{kind} "{name}": {error}') from None


def need_the_market(definitions: Definitions) -> bool:
    kinds = registry.definition_kinds()
    for (kind, _), record in definitions.items():
        if _series_of(record) or kinds[kind].check_needs_market(record):
            return True
    return False


def _series_of(record: object) -> tuple[str, ...]:
    return getattr(record, "series", ())


def warnings_about(definitions: Definitions, state: State) -> Iterator[str]:
    """Run each kind's checks. `state` is as it will be once the definitions have been applied."""
    for kind in registry.definition_kinds().values():
        of_this_kind = {name: record for (kind_name, name), record in definitions.items() if kind_name == kind.name}
        if of_this_kind and kind.check:
            yield from resolve_name(kind.check)(of_this_kind, state)
        for name, record in of_this_kind.items():
            yield from waits_for(
                f'{kind.name} "{name}"',
                noun="series",
                wanted=[series for series in _series_of(record) if not state.market.find(series)],
                known=state.market.series,
                verb="published",
            )


def lags_with_no_series(lags: Mapping[str, Lag], state: State) -> Iterator[str]:
    for name in lags:
        is_for_the_sales = name.startswith((ARAC, LOCAL))
        if not is_for_the_sales and not any(series.startswith(name) for series in state.market.series):
            yield f'lag "{name}" has no effect yet: no series has a name that starts so.'


def controls_with_no_book(applied: Mapping[str, Controls], state: State) -> Iterator[str]:
    for name, controls in applied.items():
        yield from waits_for(
            f'{CONTROLS} "{name}"', noun="portfolio", wanted=controls.portfolios, known=state.books, verb="loaded"
        )
