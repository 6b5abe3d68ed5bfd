"""The commands `dead-letters list`, `dead-letters replay` and `dead-letters drop`."""

from dataclasses import dataclass
from typing import Annotated

import typer

from housetick.contracts.errors import InputError
from housetick.operations.dead_letters import settle_letters, waiting_letters
from housetick.options.general import Json
from housetick.options.groups import OptionGroup
from housetick.reports.terminal import show, show_json, show_table


@dataclass(frozen=True, slots=True, kw_only=True)
class LetterOptions(OptionGroup):
    """Which dead letters a command is to settle."""

    ids: Annotated[list[str] | None, typer.Argument(metavar="[ID]...")] = None
    every: Annotated[bool, typer.Option("--all", help="Every one that is waiting.")] = False

    def chosen_ids(self) -> list[str] | None:
        """Return the ids, or None for every letter that is waiting."""
        if self.ids and not self.every:
            return self.ids
        if self.every and not self.ids:
            return None
        raise InputError("Give the ids of some dead letters, or --all.")


def list_letters(as_json: Json = False) -> None:
    reasons = waiting_letters()
    if as_json:
        show_json({"dead_letters": [{"id": letter_id, "reason": reason} for letter_id, reason in reasons.items()]})
    else:
        rows = ((letter_id, _on_one_line(reason)) for letter_id, reason in reasons.items())
        show_table(("Id", "Reason"), rows, text_columns=2)


def replay_letters(letters: LetterOptions) -> None:
    count = settle_letters(letters.chosen_ids(), replay=True)
    show(f"Replayed {count:,}.")


def drop_letters(letters: LetterOptions) -> None:
    count = settle_letters(letters.chosen_ids(), replay=False)
    show(f"Dropped {count:,}.")


def _on_one_line(text: str) -> str:
    return " ".join(text.split())
