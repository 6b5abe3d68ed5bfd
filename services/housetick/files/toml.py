"""Reading a TOML file."""

import tomllib
from pathlib import Path
from typing import Any

from housetick.errors import InputError, NotFoundError


def read_toml(path: Path) -> dict[str, Any]:
    try:
        return tomllib.loads(path.read_text(encoding="utf-8-sig"))
    except OSError as error:
        raise InputError(f"{path}: cannot be read ({error.strerror}).") from None
    except UnicodeDecodeError:
        raise InputError(f"{path.name}: it is not UTF-8 text. Save it as UTF-8.") from None
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        raise InputError(f"{path.name}: it is not valid TOML. {error}.") from None


def section_in(path: Path, kind: str, name: str | None, first: bool = False) -> tuple[str, object]:
    """A [KIND.NAME] section. With no name, the file's only one, or if `first` its first."""
    sections = read_toml(path).get(kind)
    if not isinstance(sections, dict) or not sections:
        raise InputError(f"{path.name}: it has no [{kind}.NAME] section.")
    if not name and len(sections) > 1 and not first:
        raise InputError(f"{path.name}: it has several. Choose one with --name: {', '.join(sections)}.")
    name = name or next(iter(sections))
    if name not in sections:
        raise NotFoundError.among(kind, name, sections)
    return name, sections[name]
