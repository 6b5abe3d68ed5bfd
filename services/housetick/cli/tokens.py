"""The command `token`."""

from pathlib import Path
from typing import Annotated

import typer

from housetick.contracts.choices import Role
from housetick.reports.terminal import show
from housetick.streaming.runtime.tokens import add_token


def token(
    name: Annotated[str, typer.Argument(help="Whose it is.")],
    file: Annotated[Path, typer.Option(envvar="HOUSETICK_TOKENS", help="The file of tokens to add it to.")],
    role: Role = Role.READ,
    portfolio: Annotated[list[str] | None, typer.Option(help="Limit it to this portfolio. Repeatable.")] = None,
) -> None:
    show(add_token(file, name=name, role=role, portfolios=portfolio or []))
