"""The Typer application. It imports a command's module only when that command is run, or its own help is asked for."""

from collections.abc import Iterator, Mapping
from pkgutil import resolve_name
from typing import Annotated, Any

import typer
from typer.core import TyperGroup

from housetick import registry
from housetick.cli.commands import COMMANDS
from housetick.contracts.commands import Command, CommandGroup
from housetick.options.groups import with_groups_spread_out
from housetick.reports.terminal import show

_PLAIN_OUTPUT: dict[str, Any] = {"add_completion": False, "rich_markup_mode": None, "pretty_exceptions_enable": False}


class _CommandsOnDemand(Mapping[str, Any]):
    """The commands that can follow some words, by their last word. Looking one up imports it."""

    def __init__(self, words_before: str) -> None:
        self.listed: dict[str, Command | CommandGroup] = {}
        for listed in (*COMMANDS, *registry.commands()):
            group_words, _, last_word = listed.words.rpartition(" ")
            if group_words == words_before:
                self.listed[last_word] = listed

    def __iter__(self) -> Iterator[str]:
        return iter(self.listed)

    def __len__(self) -> int:
        return len(self.listed)

    def __getitem__(self, word: str) -> Any:
        listed = self.listed[word]
        if isinstance(listed, CommandGroup):
            return _Group(
                words=listed.words, name=word, help=listed.summary, no_args_is_help=True, rich_markup_mode=None
            )
        holder = typer.Typer(**_PLAIN_OUTPUT)
        holder.command(word, help=listed.summary)(with_groups_spread_out(resolve_name(listed.function)))
        return typer.main.get_command(holder)


class _Group(TyperGroup):
    commands: Any

    def __init__(self, *, words: str = "", **settings: Any) -> None:
        super().__init__(**settings)
        self.commands = _CommandsOnDemand(words)

    def format_commands(self, ctx: Any, formatter: Any) -> None:
        """List the commands in `--help` from their summaries. Typer's own way would import every one."""
        listing = TyperGroup(rich_markup_mode=None)
        for word, listed in self.commands.listed.items():
            if isinstance(listed, CommandGroup) or not listed.hidden:
                listing.add_command(TyperGroup(name=word, help=listed.summary))
        listing.format_commands(ctx, formatter)


app = typer.Typer(
    cls=_Group,
    help="Housing numbers kept current: index ticks on Kafka in, live results out.",
    no_args_is_help=True,
    **_PLAIN_OUTPUT,
)


def _show_version(wanted: bool) -> None:
    if wanted:
        # Importing importlib.metadata at the top would slow every other command.
        installed_version = resolve_name("importlib.metadata:version")
        show(f"housetick {installed_version('housetick')}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[bool, typer.Option("--version", callback=_show_version, help="Print the version.")] = False,
) -> None:
    pass
