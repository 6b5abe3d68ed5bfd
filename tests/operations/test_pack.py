"""The committee pack of a small book whose two closes can be worked by hand, read as its readers would.

Between the closes, London goes from 440 to 500 and Wales from 180 to 160. A repays 10,000, and C is redeemed.
"""

import base64
import zipfile

import openpyxl
import pytest

from tests.support.browser import a_page
from tests.support.markets import INDEX_CSV, flat_basis, write
from tests.support.system import System

NAME = "=<b>main</b>"
HEADER = "loan_id,postcode,valuation,valuation_date,balance,Product\n"
FEBRUARY = HEADER + (
    "A,SW19 3AA,200000,2020-01-15,110000,=1+1\n"
    "B,CF10 1AA,100000,2020-01-20,85000,BTL\n"
    "C,E1 6AN,440000,2020-02-01,5000,BTL\n"
)
MARCH = HEADER + "A,SW19 3AA,200000,2020-01-15,100000,=1+1\nB,CF10 1AA,100000,2020-01-20,85000,BTL\n"
DEFINITIONS = f"""
[limit.landlords]
kind = "negative_equity"
where = "Product = BTL"
amber_pct = 10
red_pct = 20

[scenario.fall]
shock_pct = -20
weight_pct = 100

[slice.products]
title = "Lending by product"
by = "Product"

{flat_basis(dated="2020-01-31")}

[balance-sheet.lifetime]
day = 2020-03-31
value = 1000
matching_adjustment_benefit = 0
"""
LIFETIME = (
    "loan_id,postcode,valuation,valuation_date,balance,balance_date,rate_pct,age_1,sex_1\n"
    "E,SW19 3AA,400000,2020-01-15,100000,2020-03-31,5,75,female\n"
)


@pytest.fixture(scope="module")
def live(brokers, tmp_path_factory):
    """February is an old tape, which is loaded after March has been closed."""
    with System(brokers, tmp_path_factory.mktemp("pack")) as system:
        system.start("gateway+clock", "portfolio+nneg")
        folder = system.folder
        old = ("--for-close", "february", "--cut-off", "2020-02-29")
        for arguments in (
            ("day", "2020-03-31"),
            ("publish", write(folder, "index.csv", INDEX_CSV)),
            ("load", write(folder, "march.csv", MARCH), "--portfolio", NAME, "--keep", "Product"),
            ("load", write(folder, "lifetime.csv", LIFETIME), "--portfolio", "lifetime", "--equity-release"),
            ("apply", write(folder, "definitions.toml", DEFINITIONS)),
            ("close", "march"),
            ("day", "2020-04-30"),
            ("load", write(folder, "february.csv", FEBRUARY), "--portfolio", NAME, "--keep", "Product", *old),
        ):
            assert (ran := system.run(*arguments)).code == 0, ran.err
        yield system


def pack(live, portfolio, file_name, *options):
    ran = live.run("pack", portfolio, "--out", live.folder / file_name, *options)
    assert ran.code == 0, ran.err
    return live.folder / file_name


def rows_of(sheet):
    """Return each row's cells after the first, by its first. Of two rows that start alike, the first stands."""
    rows = {}
    for first, *others in sheet.iter_rows(values_only=True):
        rows.setdefault(first, others)
    return rows


def test_the_workbook_has_this_close_beside_the_last(live):
    path = pack(live, NAME, "pack.xlsx")
    workbook = openpyxl.load_workbook(path)
    summary = rows_of(workbook["Summary"])
    assert summary["Balance"][:3] == [200_000, 185_000, -15_000]
    assert summary["Indexed value of the homes"][:3] == [220_000 + 90_000 + 440_000, 250_000 + 80_000, -420_000]
    assert summary["Loans in negative equity"][:3] == [0, 1, 1]
    # No loan has a probability of default, so the loss is not known. It is not zero.
    assert summary["Expected loss, weighted over scenarios"][:3] == [None, None, None]

    steps = rows_of(workbook["Why it moved"])
    assert [steps[label][0] for label in ("At february", "Redeemed loans", "Repayments", "At march")] == [
        200_000,
        -5000,
        -10_000,
        185_000,
    ]
    meaning, status, in_february, in_march = rows_of(workbook["Limits"])["landlords"][:4]
    assert (meaning, status) == ("Share of balance in negative equity with Product = BTL", "Red")
    assert (in_february, in_march) == (0, pytest.approx(100 * 85 / 185))
    assert rows_of(workbook["Make-up of the book"])["=1+1"][:2] == [1, 100_000]
    assert [row[0] for row in workbook["Largest loans"].iter_rows(min_row=5, values_only=True)] == ["A", "B"]
    used_for = {row[1]: row[2] for row in workbook["Sources"].iter_rows(values_only=True)}
    assert [used_for[name] for name in ("february.csv", "march.csv", "index.csv")] == ["february", "march", "Both"]

    assert not [cell for sheet in workbook for row in sheet.iter_rows() for cell in row if cell.data_type == "f"]
    with zipfile.ZipFile(path) as parts:
        charts = [parts.read(name).decode() for name in parts.namelist() if name.startswith("xl/charts/chart")]
    assert any("'Why it moved'!" in chart for chart in charts)
    assert any("Trend!" in chart for chart in charts)


def test_the_workbook_prints_its_charts_whole_and_has_room_for_its_text(live):
    workbook = openpyxl.load_workbook(pack(live, NAME, "printed.xlsx"))
    moved = workbook["Why it moved"]
    page_ends = [page_break.id for page_break in moved.row_breaks.brk]
    rows_of_charts = [range(chart.anchor._from.row + 1, chart.anchor.to.row + 1) for chart in moved._charts]
    assert len(rows_of_charts) >= 3
    assert len(page_ends) >= len(rows_of_charts) - 1
    assert not [row for row in page_ends for rows in rows_of_charts if row in rows]
    scenarios = workbook["Scenarios"]
    (headings,) = (row[0].row for row in scenarios.iter_rows() if row[0].value == "Scenario")
    assert scenarios.row_dimensions[headings].height >= 45  # Its longest heading takes three lines.


def test_the_page_draws_the_bridges_and_keeps_text_as_text(live):
    path = pack(live, NAME, "pack.html", "--by", "region")
    # This is the width of an A4 page, inside its margins.
    with a_page(viewport={"width": 680, "height": 900}) as page:
        page.set_content(path.read_text(encoding="utf-8"))
        page.emulate_media(media="print")
        assert page.inner_text("h1") == f"{NAME}, march"
        assert page.locator("b, script").count() == 0
        assert "Red: landlords." in page.inner_text("section >> nth=0")
        assert page.evaluate("document.documentElement.scrollWidth") <= 680
        assert page.evaluate("[...document.images].every(image => image.naturalWidth > 0)")
        balance = page.locator("figure", has_text="From £200k to £185k").locator("img").get_attribute("src")
    chart = base64.b64decode(balance.partition(",")[2]).decode()
    assert all(text in chart for text in ("Repayments", "\u2212£10,000", "Net change", "\u2212£15,000"))


def test_a_first_close_from_an_old_tape_has_its_saved_slices_and_says_what_it_is(live):
    workbook = openpyxl.load_workbook(pack(live, NAME, "february.xlsx", "--version", "february"))
    assert "There is no earlier close to compare with." in rows_of(workbook["Summary"])
    assert rows_of(workbook["Make-up of the book"])["BTL"][:2] == [2, 90_000]
    assert "not reported at the time" in rows_of(workbook["Cautions"])["february"][0]


def test_an_equity_release_book_has_its_cash_flows_and_its_statement(live):
    workbook = openpyxl.load_workbook(pack(live, "lifetime", "lifetime.xlsx", "--present"))
    in_march, now = rows_of(workbook["Summary"])["Balance, with interest to date"][:2]
    assert (in_march, now) == (100_000, round(100_000 * 1.05 ** (30 / 365.25), 2))
    years = rows_of(workbook["Expected cash flows"])
    assert sum(cells[0] for year, cells in years.items() if str(year).isdigit()) == pytest.approx(1, abs=1e-3)
    assert rows_of(workbook["Effective value"])["Effective value"][0] == 1000


@pytest.mark.parametrize(
    ("options", "advice"),
    [
        (("--out", "pack.pdf"), "end the name with .xlsx"),
        (("--out", "pack.html", "--version", "marhc"), 'Did you mean "march"?'),
        (("--out", "pack.html", "--on", "2020-03-31"), "--on and --from-on are for equity release"),
        (("--out", "pack.html", "--by", "Channel"), 'no column "Channel"'),
    ],
)
def test_a_mistake_writes_nothing(live, options, advice, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    ran = live.run("pack", NAME, *options)
    assert ran.code == 2
    assert advice in ran.err
    assert not list(tmp_path.iterdir())


def test_a_late_close_can_be_priced_on_its_own_day_and_says_when_it_is_not(live):
    assert live.run("close", "mid-april", "--day", "2020-04-15").code == 0
    published = openpyxl.load_workbook(pack(live, "lifetime", "late.xlsx"))
    cautions = [caution for _about, caution, *_ in published["Cautions"].iter_rows(values_only=True)]
    assert "It reports to 2020-04-15, but is priced on 2020-04-30." in cautions
    assert any("The balance sheet's figures are of 2020-03-31" in (caution or "") for caution in cautions)
    assert "priced on 2020-04-30" in live.client.trend("lifetime").rows[-1].notes[0]

    on_its_day = openpyxl.load_workbook(pack(live, "lifetime", "on.xlsx", "--on", "2020-04-15"))
    balance = round(100_000 * 1.05 ** (15 / 365.25), 2)
    assert rows_of(on_its_day["Summary"])["Balance, with interest to date"][:2] == [100_000, balance]
    assert rows_of(on_its_day["Largest loans"])["E"][2] == balance
    assert rows_of(on_its_day["Make-up of the book"])["Total"][1] == balance


def test_two_closes_of_one_version_are_not_compared_with_each_other(live):
    version = live.client.trend(NAME).rows[-1].version
    live.client.make_close("quarter", version, day="2020-04-20")
    summary = openpyxl.load_workbook(pack(live, NAME, "quarter.xlsx"))["Summary"]
    assert ("march", "quarter", "Change") in [row[1:4] for row in summary.iter_rows(values_only=True)]
    assert live.client.bridge(NAME, version="quarter").opening.close == "march"


def test_the_bridge_opens_at_the_summarys_figure_when_the_first_basis_has_changed(live):
    wilder = flat_basis(dated="2020-01-31", name="wild", volatility_pct=30)
    for arguments in (
        ("apply", write(live.folder, "wild.toml", wilder)),
        ("close", "two-bases"),
        ("remove", "basis", "flat"),
        ("close", "one-basis"),
    ):
        assert (ran := live.run(*arguments)).code == 0, ran.err
    workbook = openpyxl.load_workbook(pack(live, "lifetime", "bases.xlsx"))
    before, after, change = rows_of(workbook["Summary"])["Cost of the no-negative-equity guarantee"][:3]
    moved = rows_of(workbook["Why it moved"])
    assert after > before
    assert [moved[label][0] for label in ("At two-bases", "Basis", "At one-basis")] == [before, change, after]
