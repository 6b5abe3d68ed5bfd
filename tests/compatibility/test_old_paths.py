"""A record can still be imported from the module that defined it in 0.1, which is also the path in its pickles.

test_surface.py covers the records that 0.1 did not export under another name. These are the ones that it did.
"""

import pickle
import subprocess
import sys
from importlib import import_module

import pytest

import housetick
from housetick import client, nneg

EXPORTED_FROM = {
    "housetick.api": (housetick, ["ValuedPortfolio"]),
    "housetick.errors": (
        housetick,
        ["AccessError", "HousetickError", "HousetickWarning", "InputError", "NotFoundError", "UnavailableError"],
    ),
    "housetick.nneg.api": (nneg, ["PricedBook"]),
    "housetick.choices": (client, ["Feed", "Product", "Sex", "Status"]),
    "housetick.books.loans": (client, ["Action", "Loan", "LoanChange"]),
    "housetick.books.equity_release": (client, ["Borrower", "EquityRelease"]),
    "housetick.market.house_prices": (client, ["PropertyType"]),
    "housetick.market.series": (client, ["Observation"]),
    "housetick.market.submissions": (client, ["Figures", "Submission"]),
    "housetick.nneg.records": (client, ["QuoteTerms"]),
    "housetick.portfolio.risk_records": (client, ["Scenario", "Shock"]),
    "housetick.affordability.records": (client, ["Supposing"]),
}


@pytest.mark.parametrize("old_path", EXPORTED_FROM)
def test_the_old_path_gives_the_same_class(old_path):
    public_module, names = EXPORTED_FROM[old_path]
    for name in names:
        assert getattr(import_module(old_path), name) is getattr(public_module, name)


def test_an_old_path_works_as_a_programs_first_import():
    program = "from housetick.viability.records import Target; import housetick.ownership.records as old; old.Surplus"
    subprocess.run([sys.executable, "-c", program], check=True)


def test_the_errors_are_reached_from_the_package_alone():
    subprocess.run([sys.executable, "-c", "import housetick; housetick.errors.InputError"], check=True)


def test_a_pickle_that_names_an_old_path_loads():
    assert pickle.loads(b"chousetick.choices\nFeed\n(Vhpi\ntR.") is client.Feed.HPI


def test_the_methods_that_need_numpy_still_work():
    observation = client.Observation("2025-01", 100.0)
    offer = client.Submission((client.Figures("prices", (observation,)),)).offer()
    summary = import_module("housetick.market.submissions").SeriesSummary.of(offer.series[0])
    assert (offer.feed, summary.last_period, summary.last_value) == ("hpi", "2025-01", 100.0)
