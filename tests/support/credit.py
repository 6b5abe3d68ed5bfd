"""Books with loan terms, for the tests of the credit figures."""

from datetime import date

import pandas as pd

from housetick.contracts.choices import Feed
from housetick.contracts.market import Figures, Observation
from housetick.processors.portfolio.operations.valued_book import value_book
from housetick.processors.portfolio.readers.definitions import Defined
from housetick.readers.tables import open_bytes
from housetick.readers.tapes.tape import read_tape
from tests.support.markets import market, offer, prices

DAY = date(2020, 3, 31)
WALES = "W92000004"

WORKED_LOAN = {
    "loan_id": "A",
    "area_code": WALES,
    "valuation": 240_000,
    "valuation_date": "2020-01-15",
    "balance": 180_000,
    "rate_pct": 4.5,
    "maturity_date": "2040-03-31",
    "default_pct": 2,
}
"""The loan in the worked examples of docs/credit.md. On DAY it has 240 months to run."""

WORKED_SCENARIO = {
    "path_pct": [-10, -10],
    "sale_discount_pct": 20,
    "sale_costs_pct": 3,
    "sale_spread_pct": 15,
    "prepayment_pct": 5,
    "weight_pct": 100,
}


def loan(**changes):
    return WORKED_LOAN | changes


def rates(name, by_period):
    observations = tuple(Observation(period, value) for period, value in by_period.items())
    return offer(Figures(name, observations), feed=Feed.RATES)


def bank_rate(by_day):
    return rates("boe/bank-rate", by_day)


def index(values, start="2020-01"):
    """Offer prices for Wales, where the loans are."""
    return offer(prices(WALES, values, start))


LEVEL_PRICES = index([100_000] * 3)


def tape_of(loans):
    return pd.DataFrame(loans, dtype=object).to_csv(index=False)


def book_of(loans, *offers, scenarios=None, settings=None, definitions=None, day=DAY, cut_off=None, **options):
    """Value loans, which are dictionaries, against level prices or else against the offers."""
    tape = read_tape(open_bytes(tape_of(loans).encode(), "book.csv"), needs_loan_terms=True)
    document = {"scenario": scenarios or {}, "portfolio": {"book": {"credit": settings or {}}}} | (definitions or {})
    has_prices = any(given.feed is Feed.HPI for given in offers)
    of = market(*offers) if has_prices else market(LEVEL_PRICES, *offers)
    return value_book("book", tape.loans, of, defined=Defined.read([document]), day=day, cut_off=cut_off, **options)


def figures_by_id(book, *view):
    return {row["loan_id"]: row for row in book.loans(*view, of_credit=True).to_dicts()}


def figures_of(one_loan, *offers, **options):
    return figures_by_id(book_of([one_loan], *offers, **options))[one_loan["loan_id"]]


def gaps_in(credit):
    return {(gap.figure, gap.lacks): (gap.loans, gap.balance) for gap in credit.gaps}
