"""The colours of a matrix, which are the paper's: a yellow base (9.16), blue under 5% and green from 55% (9.18)."""

import colorsys
import re

import openpyxl
import pytest
from bs4 import BeautifulSoup

from tests.support.paths import ROOT
from tests.support.system import housetick

WORKED = ("--price", 636.3, "--cost", 324.1, "--land", 725_000)
DEGREES_OF_HUE = {"yellow": range(45, 65), "green": range(90, 150), "blue": range(195, 250)}
DESK_CSS = (ROOT / "services/housetick/gateway/web/desk.css").read_text()
DESK = {
    name: re.search(rf"--{variable}: #(\w+);", DESK_CSS)[1]
    for name, variable in {"yellow": "base-cell", "blue": "low-target", "green": "high-target"}.items()
}


def papers_colour(*, price, cost, target):
    """Return the desk's shade of the colour that the paper gives a cell, or None if it gives none."""
    if price == cost == 0:
        return DESK["yellow"]
    if target < 5:
        return DESK["blue"]
    return DESK["green"] if target >= 55 else None


@pytest.fixture(scope="module")
def reports(tmp_path_factory):
    folder = tmp_path_factory.mktemp("reports")
    assert housetick("viability", *WORKED, "--workbook", folder / "m.xlsx", "--page", folder / "r.html").code == 0
    return folder


@pytest.mark.parametrize("name", DESK)
def test_each_shade_is_of_the_colour_that_the_paper_names(name):
    hue, _, _ = colorsys.rgb_to_hsv(*bytes.fromhex(DESK[name]))
    assert round(hue * 360) in DEGREES_OF_HUE[name]


def fill(cell):
    return cell.fill.fgColor.rgb[2:].lower() if cell.fill.patternType else None


def test_the_workbook_has_those_colours_and_a_key(reports):
    book = openpyxl.load_workbook(reports / "m.xlsx")
    (_, *prices), *rows = book["Land +20%"].iter_rows(min_row=3)
    assert len(rows) == 36
    for cost, *cells in rows:
        for price, cell in zip(prices, cells, strict=True):
            assert fill(cell) == papers_colour(price=price.value, cost=cost.value, target=cell.value)
            assert bool(cell.font.underline) == (price.value == cost.value == 0)
    key = {cell.value: fill(cell) for cell in book["Key"]["A"] if fill(cell)}
    assert key == {"Yellow, base": DESK["yellow"], "Blue, under 5%": DESK["blue"], "Green, 55% and over": DESK["green"]}


def background(tag):
    match = re.search(r"background: #(\w+)", tag.get("style", ""))
    return match and match[1]


def test_the_page_has_those_colours_a_key_and_the_targets_own_cell(reports):
    page = BeautifulSoup((reports / "r.html").read_text(), "html.parser")
    headings, *rows = page.select(".matrix tr")
    prices = [int(heading.text[:-1]) for heading in headings.select("th")]
    assert (prices, len(rows)) == ([-20, -10, 0, 10, 18, 20, 30, 40, 50, 60], 9)
    boxed = []
    for row in rows:
        cost = int(row.th.text[:-1])
        for price, cell in zip(prices, row.select("td"), strict=True):
            assert background(cell) == papers_colour(price=price, cost=cost, target=int(cell.text[:-1]))
            if "current" in cell["class"]:
                boxed.append((price, cost, cell.text))
    assert boxed == [(18, 12, "30%")]
    assert [background(sample) for sample in page.select(".key span[style]")] == list(DESK.values())


@pytest.mark.parametrize(
    ("price", "name", "words"),
    [(542, "yellow", "Yellow, base"), (440, "blue", "Blue, under 5%"), (860, "green", "Green, 55% and over")],
)
def test_the_terminal_gives_the_colour_in_words_and_shows_it_if_it_can(price, name, words):
    arguments = ("viability", "--price", price, "--cost", 287.3, "--land", 600_000)
    terminal = {"TTY_COMPATIBLE": "1", "TERM": "xterm", "COLORTERM": "truecolor", "NO_COLOR": ""}
    red, green, blue = bytes.fromhex(DESK[name])
    assert f"48;2;{red};{green};{blue}m{words}" in housetick(*arguments, env=terminal).out
    piped = housetick(*arguments, env={"TTY_COMPATIBLE": "0"}).out
    assert (f"In the matrix: {words}." in piped, "\x1b" in piped) == (True, False)
