"""The options that the commands which read, publish and replay releases share."""

from typing import Annotated

import typer

from housetick.contracts.choices import Feed, Unit

SeriesName = Annotated[
    str | None,
    typer.Option(help="The name for a plain table's series, or which to take from a publisher's file."),
]
FeedName = Annotated[Feed | None, typer.Option(help="The feed of a new series, if its name does not tell.")]
RateUnit = Annotated[Unit | None, typer.Option(help="The unit of a plain table's rates, if it is misjudged.")]
Force = Annotated[bool, typer.Option("--force", help="Allow a day that is more than a year ahead.")]
