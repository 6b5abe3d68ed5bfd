"""A life table gives the same rates in any ordinary layout, and nothing in it is passed over in silence."""

import io

import pytest
import xlsxwriter
from pytest import approx

from housetick import HousetickWarning, InputError, nneg
from housetick.processors.nneg.readers.life_table_file import read_life_table
from housetick.readers.tables import open_bytes
from tests.support.markets import INDEX_CSV, write
from tests.support.paths import CASES, EXAMPLES
from tests.support.system import housetick

RATES = [(60, 0.008, 0.005), (80, 0.06, 0.04), (100, 0.4, 0.3)]
BASIS = '[basis.b]\napproach = "real-world"\ngrowth_pct = 2\nvolatility_pct = 13\nrate_pct = 3\nlife_table = "{}"\n'
WOMAN = ("--value", 300_000, "--advance", 120_000, "--rate", 6, "--age", 70, "--sex", "female", "--on", "2020-04-01")


def lines(row, scale=1):
    """Fill in a row for each age. It can hold {age}, {men} and {women}."""
    return "".join(
        row.format(age=age, men=f"{men * scale:g}", women=f"{women * scale:g}") + "\n" for age, men, women in RATES
    )


WIDE = lines("{age},{men},{women}")


def read(content, name=""):
    notes = []
    content = content.encode() if isinstance(content, str) else content
    return read_life_table(open_bytes(content, "lives"), name, notes.append), "\n".join(notes)


def workbook(**sheets):
    content = io.BytesIO()
    with xlsxwriter.Workbook(content, {"strings_to_numbers": True}) as book:
        for title, text in sheets.items():
            sheet = book.add_worksheet(title)
            for row_number, line in enumerate(text.splitlines()):
                sheet.write_row(row_number, 0, line.split(","))
    return content.getvalue()


def assert_has_the_rates(table):
    # Age 70 is half way between 60 and 80.
    for age, men, women in [*RATES, (70, 0.034, 0.0225)]:
        assert (table.male[age - table.first_age], table.female[age - table.first_age]) == approx((men, women))


@pytest.mark.parametrize("case", ["life-qx-qy.csv", "life-long.csv", "life-unnamed-column.csv"])
def test_a_woman_is_priced_as_on_the_plain_table(tmp_path, case):
    def cost(file):
        basis = write(tmp_path, "basis.toml", BASIS.format(CASES / file))
        return housetick("nneg", "quote", "--basis", basis, *WOMAN, "--json").json["guarantee_cost"]

    assert cost(case) == cost("life-plain.csv")


@pytest.mark.parametrize(
    "text",
    [
        *(
            f"Age,{headings}\n{WIDE}"
            for headings in ("qx,qy", "q(x),q(y)", "Men,Women", "M,F", "qx_m,qx_f", "qxM,qxF", "MaleQx,FemaleQx")
        ),
        "Age (years),Male mortality rate,Female mortality rate\n" + WIDE,
        "qy,x,qx\n" + lines("{women},{age},{men}"),
        "age,sex,qx\n" + lines("{age},F,{women}\n{age},M,{men}"),
        "Gender,Age,Probability of death\n" + lines("women,{age},{women}") + lines("men,{age},{men}"),
        "age,men,women\n" + "".join(reversed(WIDE.replace("100,", "100+,").splitlines(keepends=True))),
        ",Women,,Men,\nage,qx,lx,qx,lx\n" + lines("{age},{women},9,{men},9"),
        ",,Males,,Females\nage,qx,ex,qx,ex\n" + lines("{age},{men},9,{women},9"),
        workbook(Females="age,qx\n" + lines("{age},{women}"), Males="age,qx\n" + lines("{age},{men}")),
    ],
    ids=lambda text: text.splitlines()[0] if isinstance(text, str) else "a sheet for each sex",
)
def test_the_sexes_are_told_apart_however_they_are_labelled(text):
    table, notes = read(text)
    assert_has_the_rates(table)
    assert notes == ""


@pytest.mark.parametrize(
    ("text", "note"),
    [
        ("age,sex,qx\n" + lines("{age},1,{men}\n{age},2,{women}"), "1 is read as male, and 2 as female"),
        ("age,sex,qx\n" + lines("{age},M,{men}\n{age},F,{women}\n{age},Persons,0.1"), "both sexes together are not"),
        ("age,male,female,qx\n" + lines("{age},{men},{women},0.1"), 'column "qx": rates for both sexes together'),
        ("age,male per 1000,female per 1000\n" + lines("{age},{men},{women}", 1000), "read as per 1,000"),
        ("age,male,female\n" + lines("{age},{men},{women}", 1000), "read as per 1,000"),
        ("Deaths per 100000\nage,male,female\n" + lines("{age},{men},{women}", 100_000), "read as per 100,000"),
        ("age,male (%),female (%)\n" + lines("{age},{men},{women}", 100), "read as percent"),
        ("age,male,female\nyears,%,%\n" + lines("{age},{men},{women}", 100), "read as percent"),
        ("age,male,female\n" + lines("{age},{men}%,{women}%", 100), "read as percent"),
        (workbook(Rates="age,male %,female %\n" + WIDE), "read as chances"),
        ("age,male,female,male improvement\n" + lines("{age},{men},{women},0.01"), 'not used: "male improvement"'),
        ("age,male,female,care entry\n" + lines("{age},{men},{women},0.01"), 'not used: "care entry"'),
        (
            ",Improvement,,Rates,\nage,male,female,male,female\n" + lines("{age},0.01,0.01,{men},{women}"),
            'not used: "Improvement male", "Improvement female"',
        ),
        (
            workbook(Improvements="age,male,female\n" + lines("{age},0.01,0.01"), Rates="age,male,female\n" + WIDE),
            'sheets hold figures and are not used: "Improvements"',
        ),
        ("age,male,female\n" + WIDE + "Note: multiply by 0.8 for annuitants\n", "is taken for a note or total"),
    ],
    ids=range(15),
)
def test_how_a_table_was_read_is_said(text, note):
    table, notes = read(text)
    assert_has_the_rates(table)
    assert note in notes


def test_a_single_column_serves_both_sexes_and_says_so():
    table, notes = read("age,qx\n" + lines("{age},{men}"))
    assert table.male == table.female
    assert "men and women are priced on the same rates" in notes


def test_rates_for_five_years_are_questioned():
    _, notes = read("age,male,female\n60,0.04,0.03\n80,0.27,0.21\n100,0.92,0.83\n")
    assert "a chance of 0.27 of dying at 80. Check that these are rates for one year" in notes


@pytest.mark.parametrize(
    "text",
    [
        "year,age,male,female\n" + lines("2020,{age},{men},{women}") + lines("2010,{age},0.1,0.1"),
        "age,year,sex,qx\n" + lines("{age},2010,M,0.1\n{age},2010,F,0.1\n{age},2020,M,{men}\n{age},2020,F,{women}"),
        "age,male 2010,female 2010,male 2020,female 2020\n" + lines("{age},0.1,0.1,{men},{women}"),
        "Age,Males,,Females,\n,2010,2020,2010,2020\n" + lines("{age},0.1,{men},0.1,{women}"),
        workbook(**{"2010": "age,male,female\n" + lines("{age},0.1,0.1"), "2020": "age,male,female\n" + WIDE}),
    ],
    ids=range(5),
)
def test_of_several_years_the_latest_is_used_unless_one_is_chosen(text):
    latest, notes = read(text)
    assert_has_the_rates(latest)
    assert latest.year == 2020.5
    assert "2 periods, from 2010 to 2020. Only 2020 is used" in notes
    earlier, _ = read(text, "2010")
    assert (earlier.male[0], earlier.year) == (0.1, 2010.5)


def test_of_two_sheets_one_must_be_chosen():
    both = workbook(Stressed="age,male,female\n" + lines("{age},0.1,0.1"), Best="age,male,female\n" + WIDE)
    with pytest.raises(InputError, match="both hold death rates for men"):
        read(both)
    table, notes = read(both, "Best")
    assert_has_the_rates(table)
    assert 'not used: "Stressed"' in notes


@pytest.mark.parametrize(
    ("text", "name", "message"),
    [
        ("Males\nage,qx\n" + lines("{age},{men}"), "", "these rates are for men, and lives has none for women"),
        ("age,sex,qx\n" + lines("{age},F,{women}"), "", "has none for men"),
        ("age,qx,qx female\n" + WIDE, "", "has none for men"),
        ("age,qx,mortality\n" + WIDE, "", "both hold death rates for no stated sex"),
        ("age,sex,qx\n" + lines("{age},0,{men}\n{age},1,{women}"), "", 'line 2, column "sex": "0" is not a sex'),
        ("age,smoker,qx\n" + lines("{age},y,{men}\n{age},n,{women}"), "", "one row for each age, sex and period"),
        ("age,male,female\n" + WIDE, "2017-2019", "it names no periods"),
        ("age,male,female\n" + WIDE + "105,0.5", "", "the file ends in the middle of this row"),
        ("age,male,female\n60,0.8%,0.005\n100,0.4,0.3\n", "", '"0.4" has no percent sign'),
        ("year,age,qx\n" + lines("2020,{age},{men}\n2099,{age},0.01"), "", "the last is a projection"),
        (
            "age,sex,qx,care,death_in_care\n" + lines("{age},M,{men},0.01,0.3\n{age},F,{women},0.02,0.3"),
            "",
            "its care rates differ by sex",
        ),
    ],
    ids=range(11),
)
def test_a_table_that_would_misprice_is_refused(text, name, message):
    with pytest.raises(InputError, match=message):
        read(text, name)


@pytest.fixture
def unisex_basis(tmp_path):
    write(tmp_path, "lives.csv", "age,qx\n" + lines("{age},{men}"))
    return write(tmp_path, "basis.toml", BASIS.format("lives.csv"))


def test_a_note_reaches_the_user_of_each_command(system, unisex_basis):
    lives = unisex_basis.with_name("lives.csv")
    for arguments in (
        ("nneg", "quote", "--basis", unisex_basis, *WOMAN),
        ("nneg", "breakeven", "--rate", 4.5, "--life-table", lives),
        ("check", lives),
        ("check", unisex_basis),
        ("apply", unisex_basis),
    ):
        ran = system.run(*arguments)
        assert (ran.code, "priced on the same rates" in ran.out + ran.err) == (0, True), arguments


def test_a_note_is_a_warning_in_python(tmp_path, unisex_basis):
    lives = unisex_basis.with_name("lives.csv")
    index = write(tmp_path, "index.csv", INDEX_CSV)
    book = EXAMPLES / "equity-release.csv"
    for call in (
        lambda: nneg.price(book, unisex_basis, index, on="2025-07-01"),
        lambda: nneg.quote(unisex_basis, value=300_000, advance=90_000, rate_pct=6, age=[70], sex=["female"]),
        lambda: nneg.rate_card(unisex_basis),
        lambda: nneg.breakeven(4.5, life_table=lives),
        lambda: nneg.grid([4.5], [0.5], life_table=lives),
    ):
        with pytest.warns(HousetickWarning) as caught:
            call()
        assert any("priced on the same rates" in str(warning.message) for warning in caught)


@pytest.mark.parametrize("key", ['life_table_period = "2017-2019"', "card.index_linked_rate_pct = 4"])
def test_a_key_with_no_effect_is_named(tmp_path, key):
    basis = write(tmp_path, "basis.toml", BASIS.format("paper") + key)
    assert f"basis.b: {key.split()[0]} has no effect" in housetick("nneg", "quote", "--basis", basis, *WOMAN).err
