"""Reading a file of definitions of any kind, and applying them."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from functools import partial
from pathlib import Path
from pkgutil import resolve_name

from housetick import registry
from housetick.contracts import errors
from housetick.contracts.choices import Feed
from housetick.contracts.declarations import DefinitionKind
from housetick.contracts.market import Lag
from housetick.contracts.records import to_json
from housetick.readers.toml import SectionReader, definitions_in, plain_reader, read_toml
from housetick.streaming.journal.definitions import define, waits_for
from housetick.streaming.journal.journal import Journal
from housetick.streaming.journal.state import State
from housetick.streaming.journal.timeline import Timeline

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
    if not path.is_file():
        path = _shipped_file(str(path)) or path
    return definitions_in(read_toml(path), path, section_readers(say))


def _shipped_file(short_name: str) -> Path | None:
    for declaration in registry.declarations():
        if short_name in declaration.shipped_definitions:
            return Path(resolve_name(declaration.shipped_definitions[short_name]))
    return None


async def apply_definitions(
    journal: Journal, definitions: Definitions, say: Callable[[str], None]
) -> list[tuple[str, str]]:
    """Check definitions against the running system, and write them. Return the kind and name of each that changed."""
    bodies = {key: to_json(record) for key, record in definitions.items()}
    feeds = tuple(Feed) if _need_the_market(definitions) else ()
    state = await Timeline(journal, feeds).latest()
    state_to_be = replace(state, definitions={**state.definitions, **bodies})
    # Every check is run before any warning is given, since a later one may refuse the whole file.
    warnings = list(warnings_about(definitions, state_to_be))
    for warning in warnings:
        say(warning)
    return await define(journal, bodies)


def _need_the_market(definitions: Definitions) -> bool:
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
                wanted=_series_of(record),
                known=state.market.series,
                verb="published",
            )


def lags_with_no_series(lags: Mapping[str, Lag], state: State) -> Iterator[str]:
    for name in lags:
        if not any(series.startswith(name) for series in state.market.series):
            yield f'lag "{name}" has no effect yet: no series has a name that starts so.'
