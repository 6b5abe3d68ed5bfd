"""In Python, a tape's own column is read when a slice or a list first names it."""

import io
import warnings

import pandas as pd
import pytest

import housetick
from tests.support.markets import BOOK_CSV, INDEX_CSV, write
from tests.support.system import housetick as command

pytestmark = pytest.mark.filterwarnings("ignore:.*is stale")


def valued(**columns):
    """A and C are in London, and B is in Wales."""
    tape = pd.read_csv(io.StringIO(BOOK_CSV)).assign(**columns)
    with warnings.catch_warnings(action="ignore"):
        return housetick.value(tape, pd.read_csv(io.StringIO(INDEX_CSV)))


@pytest.mark.parametrize(
    ("heading", "name", "cells"),
    [
        ("Region", "Region", ["Area 7", "Area 9", "Area 9"]),
        ("Region", "tape.Region", ["Area 7", "Area 9", "Area 9"]),
        ("Status", "Status", ["Arrears", "Live", "Live"]),
    ],
)
def test_a_heading_that_the_reader_also_knows_gives_the_tapes_values(heading, name, cells):
    sliced = valued(**{heading: cells}).slice(name, measures="loans")
    assert sliced.to_numpy().tolist() == [[cells[0], 1], [cells[1], 2]]


def test_a_doubt_about_how_the_column_was_read_is_a_warning():
    book = valued(Maturity=["Jan-52", "Feb-52", "Mar-52"], Unused=["x", "y", "z"])
    with pytest.warns(housetick.HousetickWarning, match="a year of two digits") as said:
        book.select(sort="Maturity")
    assert len(said) == 1
    with pytest.warns(housetick.HousetickWarning, match="a year of two digits"):
        book.slice("Maturity:year")


def test_a_list_that_its_filter_leaves_empty_says_why(tmp_path):
    with pytest.warns(housetick.HousetickWarning, match="No loan passes the filter"):
        assert valued(Product=["Fixed"] * 3).select("Product = fixed").empty
    files = (write(tmp_path, "book.csv", BOOK_CSV), "--index", write(tmp_path, "index.csv", INDEX_CSV))
    assert "No loan passes" in command("value", *files, "--where", "ltv_pct > 200", "--out", tmp_path / "out.csv").err
