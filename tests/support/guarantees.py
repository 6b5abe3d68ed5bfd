"""A small basis and small books for the NNEG tests."""

from datetime import date
from pathlib import Path

from housetick.processors.nneg.operations.books import PricedTape
from housetick.processors.nneg.operations.pricers import pricer_for
from housetick.processors.nneg.readers.basis_file import read_basis
from housetick.readers.tables import open_bytes
from housetick.readers.tapes.equity_tape import EquityTerms
from housetick.readers.tapes.tape import read_tape
from tests.support.markets import market, offer, prices

UK = "K02000001"
DAY = date(2020, 2, 15)
STEADY = market(offer(prices(UK, [100, 100])))
HEADER = "loan_id,valuation,valuation_date,balance,rate_pct,age_1,sex_1,age_2,sex_2,product,drawdown,undrawn\n"
BASIS = {
    "life_table": "paper",
    "volatility_pct": 13,
    "deferment_pct": 1,
    "deferment_date": DAY,
    "rate_pct": 3,
    "index_linked": {"growth_pct": 4, "drift_pct": 0.4, "volatility_pct": 8},
}
REAL_WORLD = {"approach": "real-world", "growth_pct": 2.5, "deferment_pct": None, "deferment_date": None}


def basis(**changes):
    """Return BASIS, read as if from a file, with some of its keys changed."""
    return read_basis("test", BASIS | changes, Path("basis.toml"))


def priced(rows, *, in_market=STEADY, header=HEADER, day=DAY, **basis_changes):
    """Price some rows of a tape."""
    tape = read_tape(open_bytes((header + rows).encode(), "book.csv"), terms=EquityTerms(day))
    pricer = pricer_for(name="test", basis=basis(**basis_changes), market=in_market, day=day)
    return PricedTape(tape=tape, market=in_market, pricer=pricer)
