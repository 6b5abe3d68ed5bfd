"""One tape at the house prices of earlier months, from files and in pandas."""

import pandas as pd
import pytest

import housetick as public
from tests.support.markets import BOOK_CSV, INDEX_CSV, write
from tests.support.system import housetick

# London is at 400, 440 and 500, and Wales at 200, 180 and 160. Loan C was valued in February.
VALUES = {"2020-01": 200_000 + 100_000 + 400_000, "2020-02": 220_000 + 90_000 + 440_000, "2020-03": 830_000}


@pytest.fixture
def files(tmp_path):
    return write(tmp_path, "book.csv", BOOK_CSV), write(tmp_path, "index.csv", INDEX_CSV)


def test_every_form_has_the_values_worked_by_hand_and_says_what_they_are_not(files, tmp_path):
    book, index = files
    command = ("indexed-back", book, "--index", index, "--months", 3)
    answer = housetick(*command, "--json", "--out", tmp_path / "back.csv").json
    with pytest.warns(public.HousetickWarning):
        in_pandas = public.value(book, index).indexed_back(3)
    for rows in (pd.DataFrame(answer["rows"]), pd.read_csv(tmp_path / "back.csv"), in_pandas):
        assert dict(zip(rows["as_at"], rows["indexed_value"], strict=True)) == VALUES
        assert list(rows["negative_equity_loans"]) == [0, 0, 1]
        assert rows["label"].str.contains("not what the book was").all()
    assert "not what the book was" in answer["label"]
    assert "not what the book was" in housetick(*command).out


def test_a_month_before_the_index_has_no_figures(files):
    book, index = files
    ran = housetick("indexed-back", book, "--index", index, "--months", 2, "--as-at", "2020-01", "--json")
    assert [row["indexed_value"] for row in ran.json["rows"]] == [None, VALUES["2020-01"]]
    assert "2019-12: There are no figures. Cannot value as at 2019-12" in ran.err


def test_a_number_of_months_out_of_range_is_refused(files):
    book, index = files
    ran = housetick("indexed-back", book, "--index", index, "--months", 0)
    assert (ran.code, "1 to 120 months" in ran.err) == (2, True)
