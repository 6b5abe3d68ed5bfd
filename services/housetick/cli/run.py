"""The command `run`."""

from typing import Annotated

import typer

from housetick.catalogue import SERVICES
from housetick.operations.services import run_services


def run(services: Annotated[list[str], typer.Argument(help=f"One or more of: {', '.join(SERVICES)}.")]) -> None:
    run_services(services)
