"""Nothing in a study, its table of areas or its file of sales is passed over in silence."""

import warnings

import pytest

from housetick import affordability
from tests.support.markets import INDEX_CSV, write
from tests.support.system import housetick

UK = 'profile = "uk"\nincome = 50000\ncouncil_tax = 1000\nrate_pct = 4\nexpected_growth_pct = 2\n'
US = "price = 200000\nincome = 50000\nrate_pct = 4\nexpected_growth_pct = 2\nproperty_tax_pct = 1\n"
WITH_TABLE = UK + 'area_table = "table.csv"\n'
WITH_SALES = UK + 'sales = "table.csv"\nprices_period = "2020"\n'
HOI = ("hoi", "--income", 60_000, "--rate", 5, "--sales")


def study(folder, keys, table=""):
    write(folder, "table.csv", table)
    return write(folder, "study.toml", f"[affordability.a]\n{keys}"), write(folder, "index.csv", INDEX_CSV)


def warnings_about(definition, index):
    with warnings.catch_warnings(record=True, action="always") as caught:
        affordability.ranking(definition, index)
    return "\n".join(str(warning.message) for warning in caught)


@pytest.mark.parametrize(
    ("keys", "table", "note"),
    [
        (UK + "tax_rate_pct = 20", "", "tax_rate_pct has no effect, because the UK profile has no tax relief"),
        (US + "tax_rate_pct = 20\nstate_tax_pct = 5", "", "state_tax_pct has no effect"),
        (US + 'tax_mode = "itemising"\narea.CA.tax_rate_pct = 20', "", "tax_rate_pct has no effect"),
        (
            US + "tax_rate_pct = 20\nstamp_duty = [{ start = 2027-04-01, bands = [{ over = 0, rate_pct = 2 }] }]",
            "",
            "stamp_duty has no effect",
        ),
        (UK + "earners = 2", "", "earners has no effect without pay"),
        (UK + "earlier.income = { 2019 = 40000 }", "", "earlier.income has no effect"),
        (UK + 'earlier.income = "old"', "", '"old", which is in none of the files'),
        (WITH_TABLE, "area,pay,earners\nE12000007,40000,2\nW92000004,30000,\n", "any other with pay has one earner"),
        (UK + 'prices_period = "2020"', "", "prices_period has no effect"),
        (WITH_SALES + "price_quantiles = { 25 = 1e5, 75 = 3e5 }", "price\n9000\n", "price_quantiles has no effect"),
        (WITH_TABLE, "area,base_period\nE12000007,2020\n", "base_period has no effect without base_value"),
        (WITH_TABLE + 'areas = ["W92000004"]', "area,income\nE12000007,70000\n", '"E12000007" are not used'),
        (WITH_TABLE + "area.E12000007.income = 1e5", "area,income\nE12000007,70000\n", "in place of the file's"),
        (WITH_TABLE, "area,rate_pct\nE12000007,0.045\n", "its largest figure is 0.045%"),
        (WITH_TABLE, "area,,income\nE12000007,5,70000\n", "column 2, which has no heading"),
        (WITH_TABLE, "area,income (£000)\nE12000007,70\n", "read as thousands"),
        (WITH_SALES, "price,sales\n200000,40\n", 'these columns are not used: "sales"'),
        (WITH_SALES, "price\n200000\n", "all its sales are taken to be in 2020"),
    ],
    ids=range(18),
)
def test_what_is_not_used_is_named_by_the_command_and_in_python(tmp_path, keys, table, note):
    definition, index = study(tmp_path, keys, table)
    assert note in warnings_about(definition, index)
    assert note in housetick("affordability", definition, "--index", index).err


def test_a_plain_study_needs_no_note(tmp_path):
    assert warnings_about(*study(tmp_path, WITH_TABLE, "area,income,rate_pct\nE12000007,70000,4.5\n")) == ""


def test_a_mistyped_area_is_named(system, tmp_path):
    definition, index = study(tmp_path, WITH_TABLE, "area,income\nE1200007,70000\nW92000004,40000\n")
    note = 'has inputs for "E1200007", and no price series for them'
    assert note in warnings_about(definition, index)
    assert system.run("publish", index).code == 0
    assert note in system.run("apply", definition).err


def test_two_sources_of_sale_prices_are_refused(tmp_path):
    definition, index = study(tmp_path, WITH_SALES + "sale_prices = [100000]", "price\n200000\n")
    ran = housetick("affordability", definition, "--index", index)
    assert ran.code == 2
    assert "both a file of sales and sale_prices" in ran.err


def test_sales_of_several_years_are_not_pooled_in_silence(tmp_path):
    sales = write(tmp_path, "sales.csv", "price,date\n60000,1996-05-01\n400000,2024-05-01\n")
    assert "its sales of 1996 to 2024 are all used" in housetick(*HOI, sales).err
    assert housetick(*HOI, sales, "--period", 2024).err == ""


def test_price_paid_sales_that_are_left_out_are_counted(tmp_path):
    text = "price,date,postcode,paon,category\n200000,2024-05-01,E1 6AN,1,A\n90000,2024-06-01,E1 6AN,2,B\n"
    assert "are left out: 1." in housetick(*HOI, write(tmp_path, "sales.csv", text)).err
