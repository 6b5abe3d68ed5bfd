import json
import os
import pty
import subprocess
import sys
from functools import partial

import pytest

from housetick.contracts.choices import FileKind, Unit
from housetick.contracts.errors import InputError
from housetick.contracts.records import to_json
from housetick.contracts.risk import Exposure, Limit, Scenario
from housetick.operations.checking.kinds import kind_of
from housetick.operations.definitions import warnings_about
from housetick.readers.indices.layouts import Hints, read_document
from housetick.readers.tables.opening import open_bytes, open_file
from housetick.streaming.journal.state import State
from tests.support.markets import write
from tests.support.paths import CASES, ROOT
from tests.support.system import housetick


def test_it_shows_columns_dates_units_totals_and_problems(tmp_path):
    rows = "A;1.000,50;03/25/2019;200;50;x\nB;7;02/30/2019;100;25;y\n"
    book = write(tmp_path, "book.csv", "Account No;Current Balance (£);Val Date;Valuation (£000);Share;Branch\n" + rows)
    ran = housetick("check", book, "--json")
    findings = json.loads(ran.out)
    assert ran.code == 2
    assert findings["kind"] == "book"
    assert findings["layout"] == "loan tape, in text with semicolons"
    assert [(column["field"], column["reading"]) for column in findings["columns"]] == [
        ("loan_id", ""),
        ("balance", "pounds, with a decimal comma"),
        ("valuation_date", "dates, month first"),
        ("valuation", "thousands"),
        ("share_pct", "percent"),
        ("", ""),
    ]
    totals = findings["totals"]
    assert totals["rows"] == 2
    assert totals["balance"] == 1000.5
    assert totals["valuation"] == 200_000
    assert totals["rejected_balance"] == 7
    assert 'line 3, column "Val Date": "02/30/2019" is not a date' in ran.err
    assert "not used" in housetick("check", book).out


@pytest.mark.parametrize(
    ("text", "kind"),
    [
        ("period,value\n2020-01,100\n", "index"),
        ("sector,district_code\nSW19 3,E09000024\n", "geography"),
        ("region,quarter,retained_value\nLondon,2020 Q1,5\n", "register"),
        ("price_change_pct,cost_change_pct,land_change_pct,target_pct\n0,0,0,25\n", "matrix"),
        ((ROOT / "examples/equity-release.csv").read_text(), "equity-release"),
    ],
)
def test_it_tells_the_kind(tmp_path, text, kind):
    assert housetick("check", write(tmp_path, "file.csv", text), "--json").json["kind"] == kind


@pytest.mark.parametrize(
    ("file", "kind"),
    [
        ("ppd/ppd_data-EC2Y-barbican.csv", "sales"),
        ("life-tables/nltuk198020213.xlsx", "life-table"),
        ("boe/iadb-IUMABEDR.csv", "index"),
    ],
)
def test_it_tells_the_kind_of_real_files(data, file, kind):
    assert housetick("check", data / "uk" / file, "--json").json["kind"] == kind


def rates_in(rows, **hints):
    offer = read_document(open_bytes(f"period,value\n{rows}".encode(), "f"), Hints("my-rate", **hints))
    return offer.series[0].values.tolist(), " ".join(offer.notes)


def test_a_table_of_rates_is_settled_as_a_whole():
    assert rates_in("2024-01,4.5\n2024-02,4.75\n") == ([4.5, 4.75], "")
    values, said = rates_in("2024-01,0.045\n2024-02,0.0475\n")
    assert values == [4.5, 4.75]
    assert "read as fractions" in said
    values, said = rates_in("2020-06,0.06\n2020-07,0.05\n")
    assert values == [0.06, 0.05]
    assert "read as percent" in said
    assert rates_in("2020-06,0.06\n", unit=Unit.FRACTION) == ([6], "")
    with pytest.raises(InputError, match="mixes fractions with percent"):
        rates_in("2024-01,0.045\n2024-02,4.75\n")


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"2020,1,5,6,7\n2020,2,5,6,7\n", "no header and 5 fields.*nearly matches FHFA"),
        (b"a,b\n1,\0\n", "line 2: there is a NUL"),
    ],
)
def test_a_refusal_names_its_cause(content, message):
    with pytest.raises(InputError, match=message):
        read_document(open_bytes(content, "f"))


def test_every_mistake_in_a_definition_is_reported(tmp_path):
    text = '[scenario.a]\nshok_pct = -5\nweight_pct = 500\n[limit.b]\nkind = "due"\n[senario.c]\n'
    said = housetick("check", write(tmp_path, "risk.toml", text)).err
    for mistake in ('"shock_pct"', "scenario.a: weight_pct", "limit.b: red_pct", 'mean "scenario"'):
        assert mistake in said


def test_a_misspelt_portfolio_or_scenario_is_warned_of():
    limit = Limit(kind=Exposure.DUE, amber_pct=1, red_pct=2, scenario="sever", portfolios=("mian",))
    state = State(books={"main": None}, definitions={("limit", "a"): to_json(limit), ("scenario", "severe"): "{}"})
    warnings = warnings_about({("limit", "a"): limit, ("scenario", "severe"): Scenario()}, state)
    last_words = [warning.split(" ")[-1] for warning in warnings]
    assert last_words == ['"main"?', '"severe"?']


SLOW_PROGRAM = """
import sys
from housetick.cli import main
from housetick.contracts.progress import progress
try:
    sys.argv[1:] = ["--version"]
    main()  # It chooses how progress is shown.
except SystemExit:
    pass
with progress("Reading [x]", 2) as advance:
    advance(1)
    sys.stdin.read()
"""


def test_progress_is_drawn_on_a_terminal_and_nowhere_else():
    ours, theirs = pty.openpty()
    start = partial(
        subprocess.Popen, [sys.executable, "-c", SLOW_PROGRAM], stdin=subprocess.PIPE, env={"TERM": "xterm"}
    )
    with start(stderr=subprocess.PIPE) as piped, start(stderr=theirs) as watched:
        seen = b""
        while b"50%" not in seen:
            seen += os.read(ours, 1000)
        watched.communicate()
        _, piped_errors = piped.communicate()
        assert b"Reading [x]" in seen
        assert piped_errors == b""


def checked(file, *arguments):
    return housetick("check", file, "--json", *arguments).json


@pytest.mark.parametrize("name", ["boe-long-export.csv", "percent-heading.csv"])
def test_rates_are_shown_as_rates(name):
    totals = checked(CASES / name)["totals"]
    assert (totals["feed"], totals["measure"]) == ("rates", "rate")


def test_a_guess_at_the_feed_is_said(tmp_path):
    assert "taken to be of the hpi feed" in checked(write(tmp_path, "f.csv", "date,Ours\n2020-01,100\n"))["notes"][0]


@pytest.mark.parametrize(
    ("name", "kind"),
    [
        ("policy-tape.csv", "book"),
        ("life-long.csv", "life-table"),
        ("life-qx-qy.csv", "life-table"),
        ("life-unnamed-column.csv", "life-table"),
    ],
)
def test_other_peoples_headings_tell_the_kind(name, kind):
    assert kind_of(open_file(CASES / name)) == kind


def test_a_series_with_ids_is_not_taken_for_a_book(tmp_path):
    assert checked(write(tmp_path, "f.csv", "id,date,value\nA,2020-01,100\nA,2020-02,101\n"))["kind"] == "index"


ONE_OF_EACH_KIND = {
    "book": (CASES / "one-loan.csv").read_text(),
    "equity-release": (ROOT / "examples/equity-release.csv").read_text(),
    "index": "period,value\n2020-01,100\n",
    "geography": "sector,district_code\nSW19 3,E09000024\n",
    "sales": "price,date,postcode,paon\n250000,2020-01-15,SW19 3AA,1\n",
    "matrix": "price_change_pct,cost_change_pct,land_change_pct,target_pct\n0,0,0,25\n",
    "register": "region,quarter,retained_value\nLondon,2020 Q1,5\n",
    "life-table": (CASES / "life-plain.csv").read_text(),
    "definitions": "[scenario.a]\nshock_pct = -5\n",
}
ALSO_READ_AS = {"equity-release": {"book"}, "register": {"index"}, "sales": {"index"}}
"""Equity-release loans have all that a mortgage needs, and a register or sales have a column of periods."""


@pytest.mark.parametrize("kind", FileKind)
def test_a_file_is_read_as_the_kind_that_is_asked_for_or_refused(tmp_path, kind):
    file = write(tmp_path, "file", ONE_OF_EACH_KIND[kind])
    read_as = set()
    for asked in FileKind:
        ran = housetick("check", file, "--as", asked, "--json")
        if ran.code == 0:
            assert ran.json["kind"] == asked
            read_as.add(asked)
    assert read_as == {kind, *ALSO_READ_AS.get(kind, ())}
