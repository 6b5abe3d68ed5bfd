"""The options that commands of every kind take."""

from collections.abc import Iterable
from typing import Annotated

import typer

from housetick.contracts.choices import DateOrder, DecimalMark
from housetick.contracts.errors import InputError

Json = Annotated[bool, typer.Option("--json", help="Print one JSON object.")]

DryRun = Annotated[bool, typer.Option("--dry-run", help="Show what it would do to every result, and change nothing.")]

Reason = Annotated[str, typer.Option(metavar="TEXT", show_default=False, help="Why. It is kept in the history.")]

Version = Annotated[
    str | None, typer.Option(metavar="N|CLOSE", help="Answer as at this version, waiting for it, or as at this close.")
]

AlwaysJson = Annotated[bool, typer.Option("--json", hidden=True)]

After = Annotated[str | None, typer.Option("--from", metavar="N|CLOSE", help="Resume after this version or close.")]

AfterCursor = Annotated[str | None, typer.Option("--from", metavar="CURSOR", help="Resume after it; 0 is everything.")]

NameInFile = Annotated[str | None, typer.Option("--name", help="Which of the file's definitions.")]


AsAt = Annotated[str, typer.Option(metavar="YYYY-MM", show_default=False, help="[default: the index's latest month]")]

FromAsAt = Annotated[str, typer.Option(metavar="YYYY-MM", show_default=False, help="The month to compare with.")]

KnownAt = Annotated[str | None, typer.Option(metavar="TIME", help="Answer as known on a day, or at a time.")]

Timeout = Annotated[float, typer.Option(min=0.1, max=86400, help="Seconds to wait for the answer.")]

OneLoan = Annotated[str | None, typer.Option("--loan", metavar="ID", help="Show one loan's working, not the totals.")]
Dates = Annotated[DateOrder | None, typer.Option("--date-order", help="For dates such as 04/03/2019.")]

Decimals = Annotated[DecimalMark | None, typer.Option("--decimal-mark", help="For numbers such as 1.250.")]


def pairs_in(values: Iterable[str] | None, option: str) -> dict[str, str]:
    """Read the values of an option that is repeated as KEY=VALUE."""
    pairs: dict[str, str] = {}
    for text in values or ():
        key, sign, value = text.partition("=")
        if not sign or key.strip() in pairs:
            raise InputError(f'{option} "{key}": write KEY=VALUE, and each key once.')
        pairs[key.strip()] = value.strip()
    return pairs
