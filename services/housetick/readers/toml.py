"""Reads TOML files, and the definitions in them, each of which is a [KIND.NAME] section."""

import tomllib
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from housetick.contracts.errors import InputError, NotFoundError, suggestion
from housetick.contracts.known_definitions import known_definition_kinds
from housetick.contracts.names import checked_name
from housetick.contracts.records import from_fields
from housetick.readers.text import as_utf8

_LARGEST_TOML = 16 * 2**20


def read_toml(path: Path) -> dict[str, Any]:
    """Return the file's keys and tables, or raise an InputError that says what is wrong with it."""
    try:
        with path.open("rb") as stream:
            content = stream.read(_LARGEST_TOML + 1)
    except OSError as error:
        raise InputError(f"{path}: cannot be read ({error.strerror}).") from None
    if len(content) > _LARGEST_TOML:
        raise InputError(f"{path.name}: it is over the limit of {_LARGEST_TOML // 2**20} MiB for TOML. Split it.")
    text = as_utf8(content)
    if text is None:
        raise InputError(f"{path.name}: it is not UTF-8 text. Save it as UTF-8.")
    try:
        return tomllib.loads(text.decode())
    except RecursionError:
        raise InputError(f"{path.name}: its lists or tables are nested too deep. Flatten them.") from None
    except tomllib.TOMLDecodeError as error:
        raise InputError(f"{path.name}: it is not valid TOML. {error}.") from None


def sections_in(path: Path, kind: str) -> dict[str, object]:
    """Return the keys of each [KIND.NAME] section by its name. There must be at least one."""
    document = read_toml(path)
    sections = document.get(kind)
    if not isinstance(sections, dict) or not sections:
        raise InputError(f"{path.name}: it has no [{kind}.NAME] section.")
    _refuse_stray_keys(document, path, kind)
    return sections


def section_in(path: Path, kind: str, name: str | None, *, first: bool = False) -> tuple[str, object]:
    """Return the name and keys of a [KIND.NAME] section.

    With no name, it is the file's only section of that kind; or, with `first`, the first of several.
    """
    sections = sections_in(path, kind)
    if not name and len(sections) > 1 and not first:
        raise InputError(f"{path.name}: it has several. Choose one with --name: {', '.join(sections)}.")
    name = name or next(iter(sections))
    if name not in sections:
        raise NotFoundError.among(kind, name, sections)
    return name, sections[name]


def _refuse_stray_keys(document: Mapping[str, Any], path: Path, kind: str) -> None:
    """Refuse what belongs to no definition, such as a key above the first section or a section that is misspelt."""
    kinds = known_definition_kinds()
    problems = []
    for key, content in document.items():
        if key not in kinds or not isinstance(content, dict):
            hint = suggestion(key, kinds) if key not in kinds else ""
            problems.append(f'{path.name}: "{key}" is not a section such as [{kind}.NAME].{hint} Move or remove it.')
    for key, content in document[kind].items():
        if not isinstance(content, dict):
            problems.append(f'{path.name}: "{key}" is under [{kind}], in no definition. Put it in [{kind}.NAME].')
    if problems:
        raise InputError("\n".join(problems))


SectionReader = Callable[[str, object, Path], object]
"""A function that takes a section's name, its keys and the file's path, and returns the record for the journal."""


def plain_reader(kind: str, record: type) -> SectionReader:
    """Return a reader for sections whose keys are simply the fields of a record."""

    def read(name: str, section: object, path: Path) -> object:
        return from_fields(record, section, f"{path.name}, {kind}.{name}")

    return read


def definitions_in(
    document: Mapping[str, Any], path: Path, readers: Mapping[str, SectionReader]
) -> dict[tuple[str, str], object]:
    """Return a file's definitions by kind and name. If it has mistakes, report them all and use none of it."""
    definitions = {}
    problems = []
    for kind, sections in document.items():
        if kind not in readers or not isinstance(sections, dict):
            hint = suggestion(kind, readers) if kind not in readers else ""
            problems.append(f'{path.name}: "{kind}" is not a section such as [policy.NAME].{hint}')
            continue
        for name, section in sections.items():
            try:
                definitions[kind, checked_name(name, kind)] = readers[kind](name, section, path)
            except InputError as error:
                problems.append(str(error))
    if problems:
        raise InputError("\n".join(problems))
    if not definitions:
        raise InputError(f"{path.name}: it defines nothing.")
    return definitions


@dataclass(frozen=True, slots=True, kw_only=True)
class DefinitionRequest:
    """One definition that an operation is given: a section of a TOML file, or the keys that one would hold."""

    definition: Path | Mapping[str, object]
    name: str | None = None
    """The name of one of the file's sections. It may be left out if there is only one of the kind."""

    def section(self, kind: str, *, first: bool = False) -> tuple[str, object, Path]:
        """Return what a `SectionReader` takes. With `first`, no name means the first of several."""
        if isinstance(self.definition, Mapping):
            return self.name or "given", dict(self.definition), Path()
        name, keys = section_in(self.definition, kind, self.name, first=first)
        return name, keys, self.definition
