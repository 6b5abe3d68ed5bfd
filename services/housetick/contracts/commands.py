"""How a command is listed. A list of these imports nothing heavy, so that `housetick --help` is quick."""

from dataclasses import dataclass


@dataclass(frozen=True, slots=True, kw_only=True)
class Command:
    words: str
    """What a user types after `housetick`, such as "get scheme"."""
    function: str
    """The function that runs it, as "module:name". Typer makes the options from its parameters."""
    summary: str
    """The sentence that `--help` shows."""
    hidden: bool = False


@dataclass(frozen=True, slots=True, kw_only=True)
class CommandGroup:
    """A word that only leads to other commands, such as "get"."""

    words: str
    summary: str
