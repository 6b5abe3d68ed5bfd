"""Each expected figure is as it stands in the publisher's file."""

import pytest
from pytest import approx

from housetick.contracts.choices import Feed
from housetick.contracts.errors import InputError
from housetick.contracts.periods import parse_period
from housetick.readers.indices.layouts import read_document, read_path
from housetick.readers.indices.market_files import MarketRequest, market_from
from housetick.readers.tables import open_bytes
from tests.support.markets import figures, market, offer


def figure(read, name, period):
    (series,) = (series for series in read.series if series.name == name)
    seen = next(observation for observation in series.observations() if observation.period == period)
    return seen.value or seen.volume


@pytest.mark.parametrize(
    ("file", "feed", "count", "name", "period", "expected"),
    [
        ("fhfa/HPI_PO_summary.xls", "hpi", 2, "fhfa/US/po-sa", "2022-Q4", 389.08),
        ("fhfa/hpi_po_monthly_hist.xlsx", "hpi", 20, "fhfa/east-south-central/po-sa-monthly", "1991-02", 100.48),
        (
            "fhfa/HPI_PO_monthly_hist_2023-01.xls",
            "hpi",
            20,
            "fhfa/east-north-central/po-nsa-monthly",
            "2023-01",
            310.94,
        ),
        ("fhfa/HPI_PO_metro_2016Q1.txt", "hpi", 200, "fhfa/49340/po-sa", "2016-Q1", 200.66),
        ("fhfa/HPI_PO_metro_2020Q1.txt", "hpi", 200, "fhfa/10420/po-nsa", "1991-Q2", 102.42),
        ("fhfa/HPI_PO_state_2016Q1.txt", "hpi", 102, "fhfa/WY/po-nsa", "2016-Q1", 325.71),
        ("fhfa/HPI_AT_us_and_census.csv", "hpi", 10, "fhfa/east-north-central/at-nsa", "1975-Q1", 63.74),
        ("fhfa/HPI_AT_metro.csv", "hpi", 404, "fhfa/49740/at-nsa", "2022-Q4", 314.90),
        ("fhfa/HPI_master_fragment.csv", "hpi", 4, "fhfa/east-south-central/po-sa-monthly", "2001-11", 151.68),
        ("freddiemac/PMMS_history.csv", "rates", 3, "pmms/30y", "1971-04-02", 7.33),
        ("freddiemac/PMMS_history.csv", "rates", 3, "pmms/15y", "2024-11-27", 6.1),
        ("fred/MORTGAGE30US_DATE.csv", "rates", 1, "MORTGAGE30US", "2023-05-25", 6.57),
        ("fred/MORTGAGE30US_observation_date.csv", "rates", 1, "MORTGAGE30US", "2023-05-25", 6.57),
        ("fred/MORTGAGE30US_monthly.csv", "rates", 1, "MORTGAGE30US/monthly", "2004-02", 5.64),
        ("fred/DGS10.csv", "rates", 1, "DGS10", "2024-12-03", 4.23),
        ("fred/MEFAINUSA646N.csv", "economy", 1, "MEFAINUSA646N", "2021", 88590),
        ("fred/MSPUS.csv", "hpi", 1, "MSPUS", "1963-Q2", 18000),
        ("acs/us/acs-acs1-2016-GROUP_B19113_DATA.csv", "economy", 1, "acs/US/family-income", "2016", 71062),
        ("acs/state/acs-acs1-2016-GROUP_B19113_DATA.csv", "economy", 52, "acs/FL/family-income", "2016", 61289),
        ("acs/state/acs-acs1-2012-GROUP_B25090_DATA.csv", "economy", 52, "acs/CA/aggregate-taxes", "2012", 24842325400),
        ("hud/Section8-FY24.xlsx", "economy", 2603, "hud/33860/family-income", "2024", 82500),
        ("hud/Section8-FY25.xlsx", "economy", 2644, "hud/NCNTY78030N78030/family-income", "2025", 67900),
        ("umich/sca-tableall-on-2024-Dec-20.csv", "economy", 5, "umich/US/good-time-to-buy", "2024-11", 16),
        ("nyfed/FRBNY-SCE-Data.xlsx", "economy", 15, "nyfed/west/one-year-point", "2013-06", 8.821243),
        ("nyfed/FRBNY-SCE-Data.xlsx", "economy", 15, "nyfed/US/three-year-point", "2013-06", 5.479406),
        ("nar/metro_median_prices_2016Q4.xlsx", "hpi", 183, "nar/10420/median-price", "2016-Q3", 131500),
        (
            "zillow/Metro_zhvi_uc_sfrcondo_tier_0.33_0.67_sm_sa_month.csv",
            "hpi",
            895,
            "zillow/US/value",
            "2000-01",
            119729.57,
        ),
        ("census/RESSALES-mf.csv", "economy", 7, "census/US/new-median-price", "1963-01", 17200),
    ],
)
def test_a_real_file_is_read_and_passes_the_guard(data, file, feed, count, name, period, expected):
    read = read_path(data / "us" / file)
    assert (read.feed, len(read.series), figure(read, name, period)) == (feed, count, approx(expected))
    assert name in market_from([read], print).series


def test_later_releases_revise_and_are_not_held(data):
    files = ["fhfa/HPI_PO_metro_2016Q1.txt", "fhfa/HPI_PO_metro_2020Q1.txt", "hud/Section8-FY24.xlsx"]
    files += ["hud/Section8-FY25.xlsx", "fred/FIXHAI_2024-06.csv", "fred/FIXHAI_2024-10.csv"]
    known = MarketRequest(index=[data / "us" / file for file in files]).read(print).series
    assert known["fhfa/10420/po-nsa"].values[1] == 102.42
    assert known["FIXHAI"].mean_in(parse_period("2023-10")) == 89.9
    assert known["hud/33860/family-income"].periods.tolist() == [2024, 2025]


ACS = b"NAME,B19113_001E,region\nWest Region,70000,4\nSouth Region,-666666666,3\n"


def test_acs_takes_its_year_from_the_name_and_a_withheld_figure_is_missing():
    (series,) = read_document(open_bytes(ACS, "ACSDT1Y2019.B19113.csv")).series
    assert (series.name, series.periods.tolist(), series.values.tolist()) == ("acs/west/family-income", [2019], [70000])
    with pytest.raises(InputError, match="does not say its year"):
        read_document(open_bytes(ACS, "incomes.csv"))


def test_expectations_may_be_below_zero_and_stay_a_rate_when_typed():
    survey = read_document(open_bytes(b"Month,yyyy,hompx5_mean_all\n1,2009,-0.4\n2,2009,0.1\n", "survey.csv"))
    known = market(survey, offer(figures("umich/US/five-year-mean", [-1.0], "2009-03"), feed=Feed.ECONOMY))
    assert known.series["umich/US/five-year-mean"].values.tolist() == [-0.4, 0.1, -1.0]
