"""Observe what commands print and write: the keys of their JSON, and the columns of their CSV.

A command line is the name under which its output is recorded. Add lines freely, and leave those of a release as they
are. Each runs in the folder of inputs.py's files.
"""

import csv
import io
import json
import os
import shlex
import sys
from contextlib import chdir, redirect_stdout, suppress
from pathlib import Path
from unittest import mock

from housetick.cli import main
from tests.support.system import housetick

_LOAN = "--value 300000 --advance 90000 --rate 6 --age 72 --sex male"
_NNEG = "--basis models.toml --on 2020-01-31"
_RISK = "risk book.csv --index index.csv --definitions desk.toml --portfolio main"
_TOWN = "viability --policy models.toml --index index.csv --index costs.csv --index land.csv"

FILE_COMMANDS = [
    "read index.csv",
    "read places.csv",
    "check book.csv --json",
    "check equity-release.csv --json",
    "check index.csv --json",
    "check places.csv --json",
    "check price-paid.csv --json",
    "check matrix.csv --json",
    "check register.csv --json",
    "check lives.csv --json",
    "check models.toml --json",
    "value book.csv --index index.csv --out out.csv --json",
    "value book.csv --index index.csv --definitions desk.toml --portfolio main --out out.csv --json",
    "value book.csv --index index.csv --loan A --json",
    "value faulty-book.csv --index index.csv --skip-bad-rows --rejects out.csv --json",
    f"{_RISK} --reverse --json",
    f"{_RISK} --scenario fall --out out.csv --json",
    f"{_RISK} --shock -20 --json",
    "movement book.csv --index index.csv --release next-index.csv --json",
    "backtest price-paid.csv --index index.csv --split 2016-01 --json",
    "viability --price 636.3 --cost 324.1 --land 725000 --homes 50 --json",
    f"{_TOWN} --from 2019-01 --homes 50 --json",
    f"nneg price equity-release.csv {_NNEG} --index index.csv --out out.csv --json",
    f"nneg price equity-release.csv {_NNEG} --index index.csv --loan A --json",
    f"nneg quote {_NNEG} {_LOAN} --json",
    f"nneg card {_NNEG} --json",
    "nneg put --spot 100 --strike 135 --years 10 --rate 4 --deferment 1 --volatility 13 --json",
    "nneg breakeven --rate 4.5 --json",
    "nneg grid --json",
    "nneg estimate price-paid.csv --index index.csv --json",
    "dhai --income 65000 --value 190000 --rate 4.4 --tax-rate 15 --expected-growth 2.7 --json",
    "hai --income 100000 --price 380000 --rate 6.7 --json",
    "hoi --income 60000 --rate 6 --sales price-paid.csv --json",
    "affordability models.toml --index index.csv --history out.csv --json",
    "affordability models.toml --index index.csv --area E12000007 --json",
    "ownership purchaser --price 150000 --share 50 --rent-rate 2.75 --mortgage-rate 5 --json",
    "ownership products --json",
    "ownership share --price 200000 --income 35000 --json",
    "ownership audit shared-sales.csv --out out.csv --json",
    "ownership demand lettings.csv --grant 50000 --json",
    "ownership saving --homes 691 --grant 68950 --json",
    "ownership grant --value 160000 --cost 120000 --share 50 --rent-rate 2 --borrowing-rate 6 --json",
    "ownership staircasing register.csv --index index.csv --staircasing 3 --json",
    "ownership scheme models.toml --index index.csv --json",
]

FILLING_COMMANDS = [
    "day 2019-12-31 --json",
    "publish index.csv places.csv --json",
    "publish costs.csv --feed build-cost --json",
    "publish land.csv --feed land-value --json",
    "publish curve.csv --feed rates --unit percent --json",
    "publish daily.csv --feed economy --json",
    "publish rebased-land.csv --feed land-value --link always --json",
    "apply models.toml --json",
    "apply desk.toml --json",
    "apply curve-basis.toml --json",
    "load book.csv --portfolio main --json",
    "load faulty-book.csv --portfolio main --skip-bad-rows --rejects out.csv --json",
    "load equity-release.csv --portfolio lifetime --equity-release --json",
    "get valuation main --json",
    "day 2020-04-01 --json",
    "publish next-index.csv --dry-run --json",
    "publish next-index.csv --json",
]

QUESTIONS = [
    "get loan main A --json",
    "get loans main",
    "get loans main --scenario fall --out out.csv",
    "get risk main --reverse --json",
    "get risk main --scenario fall --json",
    "get movement main --from-as-at 2019-06 --json",
    "get target town --history --homes 50 --json",
    "get target town --on 2020-04-01 --history --json",
    "get series --json",
    "get series land --json",
    "get nneg lifetime --json",
    "get nneg lifetime --loan A --json",
    f"get quote {_LOAN} --json",
    "get card --json",
    "get affordability regions --history out.csv --json",
    "get affordability regions --area E12000007 --json",
    "get scheme riverside --json",
    "get register shares --json",
]

WATCHES = [
    "watch valuation main",
    "watch valuations main",
    "watch risk main",
    "watch limits --from 0",
    "watch targets --from 0 --kind indicative",
    "watch targets --snapshot",
    "watch nneg lifetime",
    "watch card",
    "watch affordability regions --area E12000007",
    "watch crossings --from 0",
    "watch scheme riverside",
    "watch schemes riverside",
    "watch register shares",
]

_OUT = Path("out.csv")


class _ImpatientTerminal(io.StringIO):
    """Standard output, at which somebody presses Ctrl-C as soon as a line appears."""

    def write(self, text):
        length = super().write(text)
        if text.endswith("\n"):
            raise KeyboardInterrupt
        return length


class Recorder:
    """Runs command lines in a folder, and adds what each prints and writes to a surface."""

    def __init__(self, surface, folder, env=None):
        self._surface = surface
        self._folder = folder
        self._env = env

    def run(self, line, *, exit_code=0, **placeholders):
        """Run a command, and return its JSON if it prints any. `placeholders` fill in parts such as {id}."""
        with chdir(self._folder):
            _OUT.unlink(missing_ok=True)
            ran = housetick(*shlex.split(line.format(**placeholders)), env=self._env)
            assert ran.code == exit_code, f"housetick {line} no longer runs: {ran.err}"
            if _OUT.exists():
                self._add_columns(line, _OUT.read_text(encoding="utf-8-sig"))
        if "--json" in line.split():
            return self._add_keys(line, ran.out)
        if "--out" not in line.split():
            self._add_columns(line, ran.out)
        return None

    def watch(self, line):
        """Run a command that never ends, and stop it after its first JSON line."""
        terminal = _ImpatientTerminal()
        with (
            mock.patch.object(sys, "argv", ["housetick", *shlex.split(line)]),
            mock.patch.dict(os.environ, self._env),
            redirect_stdout(terminal),
            suppress(SystemExit, KeyboardInterrupt),
        ):
            main()
        assert terminal.getvalue(), f"housetick {line} no longer prints anything."
        self._add_keys(line, terminal.getvalue())

    def _add_keys(self, line, text):
        printed = json.loads(text)
        for path in key_paths(printed):
            self._surface.add(f"housetick {line}", member=f"key {path}")
        return printed

    def _add_columns(self, line, text):
        headings = next(csv.reader(text.splitlines()))
        for heading in headings:
            self._surface.add(f"housetick {line}", member=f"column {heading}")


def key_paths(value, parent=""):
    """Yield the path of each key in some JSON, such as regions[].name."""
    if isinstance(value, dict):
        for key, inner in value.items():
            path = f"{parent}.{key}" if parent else key
            yield path
            yield from key_paths(inner, path)
    elif isinstance(value, list):
        for inner in value:
            yield from key_paths(inner, f"{parent}[]")
