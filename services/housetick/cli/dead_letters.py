"""The commands `dead-letters list`, `dead-letters replay` and `dead-letters drop`."""

from dataclasses import dataclass
from typing import Annotated

import typer

from housetick.contracts.errors import InputError
from housetick.contracts.records import to_json_fields
from housetick.options.general import Json
from housetick.options.groups import OptionGroup
from housetick.options.live import connected_to_change
from housetick.reports.terminal import show, show_json, show_table


@dataclass(frozen=True, slots=True, kw_only=True)
class LetterOptions(OptionGroup):
    """Which dead letters a command is to settle."""

    ids: Annotated[list[str] | None, typer.Argument(metavar="[ID]...")] = None
    every: Annotated[bool, typer.Option("--all", help="Every one that is waiting.")] = False

    def settle(self, *, replay: bool) -> int:
        """Replay or drop them, and return how many that is."""
        if bool(self.ids) == self.every:
            raise InputError("Give the ids of some dead letters, or --all.")
        with connected_to_change() as client:
            return client.settle_dead_letters(self.ids or (), every=self.every, replay=replay)


def list_letters(as_json: Json = False) -> None:
    with connected_to_change() as client:
        letters = client.dead_letters()
    if as_json:
        show_json({"dead_letters": [to_json_fields(letter) for letter in letters]})
    else:
        show_table(("Id", "Reason"), ((letter.id, _on_one_line(letter.reason)) for letter in letters), text_columns=2)


def replay_letters(letters: LetterOptions) -> None:
    show(f"Replayed {letters.settle(replay=True):,}.")


def drop_letters(letters: LetterOptions) -> None:
    show(f"Dropped {letters.settle(replay=False):,}.")


def _on_one_line(text: str) -> str:
    return " ".join(text.split())
