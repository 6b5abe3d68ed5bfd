"""The manual's commands and examples, run as written, with the publishers' real files under the names that it uses."""

import os
import re
import shutil
import subprocess
from contextlib import chdir
from pathlib import Path
from unittest import mock

import polars as pl
import pytest
import typer

from housetick.cli import app
from housetick.contracts.choices import Feed
from housetick.contracts.settings import Settings
from housetick.publishers.sources import read_sources
from housetick.streaming.kafka import topics
from tests.support.manual import REAL, blocks, commands
from tests.support.paths import ROOT
from tests.support.stack import COMMAND
from tests.support.system import System, eventually

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


@pytest.fixture(scope="module")
def reader(brokers, data, tmp_path_factory):
    """A running system, and a folder with what a reader is taken to have."""
    folder = tmp_path_factory.mktemp("reader")
    shutil.copytree(ROOT / "examples", folder / "examples")
    for name, path in REAL.items():
        (folder / name).symlink_to(data / path)
    (folder / "land.csv").write_text("series,period,value\nyork-land,2014-01,600000\n")
    states = [data / f"us/acs/state/acs-acs1-2010-GROUP_B{table}_DATA.csv" for table in (19113, 25082, 25090, 25097)]
    with System(brokers, folder) as system, chdir(folder), mock.patch.dict(os.environ, system.env):
        system.start("gateway+clock+build-cost", "portfolio+nneg", "viability+affordability+ownership")
        us = ("PMMS_history.csv", "sca-tableall.csv", data / "us/fhfa/HPI_PO_state_2016Q1.txt", *states)
        for arguments in (
            ("day", "2025-12-31"),
            ("publish", *us),
            ("load", "examples/book.csv", "--portfolio", "main"),
            ("apply", "york"),
            ("viability", "--price", 542, "--cost", 287.3, "--land", 600_000, "--workbook", "matrix.xlsx"),
        ):
            assert (ran := system.run(*arguments)).code == 0, ran.err
        yield system


def open_streams(system):
    found = system.metrics("gateway+clock+build-cost")
    return sum(value for (name, *_), value in found.items() if name == "housetick_grpc_streams")


def watch(system, arguments):
    eventually(lambda: open_streams(system) == 0)
    with subprocess.Popen([*COMMAND, *arguments], stdout=subprocess.DEVNULL) as child:
        try:
            eventually(lambda: open_streams(system) or child.poll() is not None)
            assert child.poll() is None, arguments
        finally:
            child.kill()


@pytest.mark.parametrize("page", [page for page in PAGES if commands(page)], ids=lambda page: page.name)
def test_the_commands_run(reader, page):
    for program, *words in commands(page):
        assert program == "housetick"
        arguments = [str(each) for word in words if word != "&" for each in list(Path().glob(word)) or [word]]
        if arguments[0] == "watch":
            watch(reader, arguments)
        else:
            ran = reader.run(*arguments)
            assert (ran.code, bool(ran.out)) == (0, True), f"{words}: {ran.err}"


@pytest.mark.filterwarnings("ignore::housetick.HousetickWarning")
def test_the_python_runs(reader):
    for name, value in (("halifax", 636.3), ("bcis", 324.1), ("land", 725_000)):
        reader.run("publish", "--series", name, "--period", "2011-12", "--value", value)
    names = {}
    for code in (code for page in PAGES for code in blocks(page, "python")):
        exec(code, names)
    assert names["first"].policy == "york"
    assert names["valued"].totals.loans == 34_782


def test_the_toml_is_accepted(reader):
    found = [text for page in PAGES for text in blocks(page, "toml")]
    for text in found:
        Path("example.toml").write_text(text)
        if "[columns]" in text:
            loan = {"KEY": "A", "SURV_AMT": 20_000_000, "valuation_date": "03/04/2020", "balance": 1, "type": 7}
            pl.DataFrame(loan).write_excel("tape.xlsx", worksheet="Tape")
            ran = reader.run("check", "tape.xlsx", "--mapping", "example.toml")
        elif "[source." in text:
            assert read_sources(Path("example.toml"))["bcis"].feed == "build-cost"
            continue
        else:
            ran = reader.run("check", "example.toml")
        assert ran.code == 0, text + ran.out + ran.err
    assert found


@pytest.mark.filterwarnings("ignore::housetick.HousetickWarning")
def test_the_json_is_taken_from_kafka(reader):
    changes, (submission,) = (text.encode().splitlines() for text in blocks(ROOT / "docs/api.md", "json"))
    loaded = reader.client.load("main", "examples/book.csv")
    if loaded.verdict == "held":  # The manual's pages have loaded the real book, and applied controls.
        reader.client.accept(loaded.id)
    reader.send(topics.LOAN_CHANGES, *changes)
    reader.send(topics.submissions(Feed.BUILD_COST), submission)
    eventually(lambda: reader.client.valuation("main").loans == 5)
    eventually(lambda: "2025-10" in reader.run("get", "series", "bcis").out)
    assert reader.run("dead-letters", "list", "--json").json == {"dead_letters": []}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_commands_and_options_in_the_text_exist(page):
    program = typer.main.get_command(app)
    for words in map(str.split, re.findall(r"`housetick ([^`\n]+)`", page.read_text())):
        command = program
        while hasattr(command, "commands") and words and not words[0].startswith("-"):
            command = command.commands[words.pop(0)]
        known = {"--help", *(name for each in command.params for name in each.opts)}
        assert set(re.findall(r"--[a-z-]+", " ".join(words))) <= known, command.name


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for path, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text()):
        target = page.parent / path if path else page
        assert target.exists()
        if anchor:
            headings = re.findall(r"(?m)^#+ (.+)", target.read_text())
            assert anchor in [re.sub(r"[^\w -]", "", each).lower().replace(" ", "-") for each in headings]


def test_every_setting_is_listed():
    cells = re.findall(r"(?m)^\| (`[A-Z_`, ]+) \|", (ROOT / "docs/configuration.md").read_text())
    assert set(re.findall(r"\w+", " ".join(cells))) == {name.upper() for name in Settings.model_fields}
