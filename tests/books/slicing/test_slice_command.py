"""`housetick slice` on books that are small enough to work by hand, and the mistakes that its users make."""

import pandas as pd
import pytest

from tests.support import real
from tests.support.markets import INDEX_CSV, write
from tests.support.system import housetick

# A1, A2 and A3 are equal parts on a home that is now worth 250,000. B's is worth 80,000, and C's has no value.
BOOK = """loan_id,home_id,postcode,valuation,valuation_date,Current Balance,Product,Rate,ltv_pct
A1,A,SW19 3AA,200000,2020-01-15,50000,BTL,4,11
A2,A,SW19 3AA,200000,2020-01-15,50000,Fixed,2,11
A3,A,SW19 3AA,200000,2020-01-15,50000,Tracker,,11
B,B,CF10 1AA,100000,2020-01-15,90000,BTL,6.8,22
C,C,SW19 3AA,,,10000,,3,33
"""


@pytest.fixture
def run(tmp_path):
    index = write(tmp_path, "index.csv", INDEX_CSV)
    return lambda *options, book=BOOK: housetick("slice", write(tmp_path, "book.csv", book), "--index", index, *options)


def column(answer, name):
    return [row[name] for row in answer["rows"]]


def test_a_home_is_shared_among_its_parts_and_counts_once(run):
    answer = run("--by", "Product", "--json").json
    assert column(answer, "Product") == ["BTL", "Fixed", "Tracker", None]
    assert column(answer, "indexed_value") == [163_333.33, 83_333.34, 83_333.33, None]
    assert answer["total"]["indexed_value"] == 330_000
    # Each part has its home's LTV of 60%, and B's is 112.5%.
    assert column(answer, "weighted_ltv_pct") == [(50 * 60 + 90 * 112.5) / 140, 60, 60, None]


def test_a_filter_keeps_the_other_parts_in_a_homes_ltv(run):
    (row,) = run("--where", "Product = Fixed", "--json").json["rows"]
    assert (row["balance"], row["weighted_ltv_pct"]) == (50_000, 60)


def test_a_mean_leaves_out_the_loans_with_no_number_and_says_so(run):
    ran = run("--by", "Product", "--measure", "weighted:Rate", "--json")
    assert column(ran.json, "weighted:Rate") == pytest.approx([(50 * 4 + 90 * 6.8) / 140, 2, None, 3])
    assert '1 loan has nothing in "Rate"' in ran.err


def test_a_results_name_wins_over_the_tapes_heading_and_the_user_is_told(run):
    ours = run("--where", "ltv_pct > 30", "--json")
    assert ours.json["total"]["loans"] == 4
    assert 'write "tape.ltv_pct"' in ours.err
    assert run("--where", "tape.ltv_pct > 30", "--json").json["total"]["loans"] == 1


def test_bands_of_a_column_that_is_also_a_measure_get_a_name_of_their_own(run):
    answer = run("--by", "balance:10000,50000", "--json").json
    assert column(answer, "balance_band") == ["up to 10,000", "10,000 to 50,000", "over 50,000"]
    assert column(answer, "balance") == [10_000, 150_000, 90_000]


def test_the_table_names_the_group_with_nothing_and_shows_no_figure_as_a_dash(run):
    (line,) = (line for line in run("--by", "product").out.splitlines() if line.startswith("(not given)"))
    assert line.split()[2:] == ["1", "10,000.00", "4.0%", "-", "-"]


def test_a_heading_that_is_a_formula_stays_text_in_a_file(run, tmp_path):
    out = tmp_path / "rows.csv"
    assert run("--by", "=Product", "--out", out, book=BOOK.replace("Product", "=Product")).code == 0
    assert out.read_text().startswith("'=Product,loans,")


@pytest.mark.parametrize(
    ("options", "advice"),
    [
        (("--by", "Prodcut"), 'no column "Prodcut". Did you mean "Product"?'),
        (("--by", "Product:year"), 'A year is for dates, and "Product" holds text'),
        (("--by", "Product:1,2"), "Bands are for numbers"),
        (("--by", "Product", "Rate", "region", "due"), "up to 3 columns"),
        (("--where", "Product > 5"), 'holds text, which ">" does not suit'),
        (("--where", "Rate > high"), '"high" is not a number'),
        (("--where", "region = Lundon"), 'Did you mean "London"?'),
        (("--where", "valuation_date > 01/02/2020"), "Write 2024-03-31"),
        (("--where", "Product", "=", "BTL"), "Put quotes round a filter"),
        (("--measure", "expected_loss"), "needs a scenario"),
        (("--measure", "ltv"), "There is no measure"),
        (("--measure", "mean:Product"), "needs a column of numbers"),
        (("--scenario", "slump"), 'There is no scenario "slump"'),
        (("--equity-release",), "needs --basis"),
    ],
)
def test_a_mistake_is_refused_with_advice(run, options, advice):
    ran = run(*options)
    assert (ran.code, ran.out) == (2, "")
    assert advice in ran.err


def test_too_many_groups_are_refused_unless_a_filter_cuts_them_down(run):
    rows = (f"L{number},SW19 3AA,200000,2020-01-15,{number},R{number}\n" for number in range(1, 12_001))
    book = "loan_id,postcode,valuation,valuation_date,balance,Reference\n" + "".join(rows)
    ran = run("--by", "Reference", "loan_id", book=book)
    assert ran.code == 2
    assert "more than 5,000 groups" in ran.err
    answer = run("--by", "Reference", "loan_id", "--where", "balance <= 2", "--json", book=book).json
    assert list(zip(column(answer, "Reference"), column(answer, "loan_id"), strict=True)) == [
        ("R1", "L1"),
        ("R2", "L2"),
    ]


def test_the_real_book_by_type_and_year_agrees_with_its_expected_values(data):
    options = [option for path in real.INDEX_2023 for option in ("--index", data / path)]
    options += [option for path in real.GEOGRAPHY for option in ("--geography", data / path)]
    answer = housetick(
        "slice", data / real.BOOK, *options, "--by", "property_type", "valuation_date:year", "--json"
    ).json
    loans = pd.read_csv(data / real.BOOK).merge(pd.read_csv(data / real.EXPECTED)[["loan_id", "indexed_value"]])
    expected = loans.groupby(["property_type", loans.valuation_date.str[:4]]).indexed_value.sum()
    found = {(row["property_type"], row["valuation_date"]): row["indexed_value"] for row in answer["rows"]}
    assert found == pytest.approx(expected.to_dict(), abs=1)
