"""The command line. Each command imports what it needs when it runs, so that `--help` is quick."""

import gc
import os
import sys
from contextlib import AbstractContextManager
from pkgutil import resolve_name
from typing import Annotated

import typer

from housetick.cli import definitions as definitions
from housetick.cli import releases as publishers
from housetick.cli import running as local
from housetick.cli import upkeep as operations
from housetick.cli.check import check
from housetick.contracts.errors import HousetickError, InputError
from housetick.contracts.progress import Advance, Display, no_display, show_progress_with
from housetick.processors.affordability.commands import indices as affordability
from housetick.processors.nneg.commands import guarantees as nneg
from housetick.processors.nneg.commands import paper as paper
from housetick.processors.ownership.commands import schemes as ownership
from housetick.processors.portfolio.commands import risk as risk
from housetick.processors.portfolio.commands import valuations as portfolio
from housetick.processors.portfolio.commands.backtest import backtest
from housetick.processors.viability.commands import targets as viability
from housetick.reports.terminal import say, show


def _group(summary: str) -> typer.Typer:
    return typer.Typer(
        help=summary,
        no_args_is_help=True,
        add_completion=False,
        rich_markup_mode=None,
        pretty_exceptions_enable=False,
    )


app = _group("Housing numbers kept current: index ticks on Kafka in, live results out.")
get = _group("Read a result from the running system.")
watch = _group("Follow a result: one JSON line for each change.")
guarantees = _group("Equity-release guarantees, from files and with no broker.")
homes = _group("Low-cost home ownership, from files and with no broker.")
letters = _group("Messages from other programs that could not be used.")
releases = _group("The history of releases, and those that are held.")

for group, commands in (
    (app, (local.demo, local.up, local.run, publishers.read, portfolio.value, viability.viability)),
    (app, (publishers.publish, portfolio.load, definitions.apply, definitions.remove)),
    (app, (check, publishers.replay, publishers.day)),
    (get, (portfolio.get_valuation, portfolio.get_loan, portfolio.get_loans, viability.get_target)),
    (get, (publishers.get_series,)),
    (watch, (portfolio.watch_valuation, viability.watch_targets)),
    (get, (nneg.get_nneg, nneg.get_quote, nneg.get_card)),
    (watch, (nneg.watch_nneg, nneg.watch_card)),
    (guarantees, (nneg.nneg_price, nneg.nneg_quote, nneg.nneg_card)),
    (guarantees, (paper.nneg_put, paper.nneg_breakeven, paper.nneg_grid, paper.nneg_estimate)),
    (app, (affordability.dhai, affordability.hai, affordability.hoi, affordability.affordability)),
    (get, (affordability.get_affordability, ownership.get_scheme, ownership.get_register)),
    (watch, (affordability.watch_affordability, affordability.watch_crossings)),
    (watch, (ownership.watch_scheme, ownership.watch_register)),
    (homes, (ownership.ownership_purchaser, ownership.ownership_products, ownership.ownership_share)),
    (homes, (ownership.ownership_audit, ownership.ownership_demand, ownership.ownership_saving)),
    (homes, (ownership.ownership_grant, ownership.ownership_staircasing, ownership.ownership_scheme)),
    (app, (risk.risk, risk.movement, backtest)),
    (get, (risk.get_risk, risk.get_movement)),
    (watch, (risk.watch_risk, risk.watch_limits)),
    (app, (operations.status, operations.token, operations.backup, operations.restore, operations.prune)),
    (letters, (operations.letters_list, operations.letters_replay, operations.letters_drop)),
    (releases, (publishers.releases_list, publishers.releases_accept, publishers.releases_drop)),
):
    for command in commands:
        group.command(command.__name__.rpartition("_")[2])(command)
watch.command("valuations", hidden=True)(portfolio.watch_valuation)
watch.command("schemes", hidden=True)(ownership.watch_scheme)
for name, group in (
    ("nneg", guarantees),
    ("ownership", homes),
    ("get", get),
    ("watch", watch),
    ("releases", releases),
    ("dead-letters", letters),
):
    app.add_typer(group, name=name)


def _show_version(wanted: bool) -> None:
    if wanted:
        from importlib.metadata import version

        show(f"housetick {version('housetick')}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[bool, typer.Option("--version", callback=_show_version, help="Print the version.")] = False,
) -> None:
    pass


def _progress_bar(doing: str, total: int | None) -> AbstractContextManager[Advance]:
    """Load Rich only when there is a bar to draw. Most commands have none."""
    draw: Display = resolve_name("housetick.reports.progress_bars:progress_bar")
    return draw(doing, total)


def main() -> None:
    os.environ.setdefault("GRPC_VERBOSITY", "NONE")
    # A release is very many small records. At Python's default, looking for cycles in them takes a seventh of the time.
    gc.set_threshold(20_000)
    show_progress_with(_progress_bar if sys.stderr.isatty() else no_display)
    try:
        try:
            app(prog_name="housetick")
        except ExceptionGroup as group:
            raise group.exceptions[0] from None
    except HousetickError as error:
        say(str(error))
        sys.exit(error.exit_code)
    except MemoryError:
        say("There is not enough memory for this input. Split it, or use a larger machine.")
        sys.exit(InputError.exit_code)
