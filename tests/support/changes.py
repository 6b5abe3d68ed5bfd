"""A made-up market of five regions, and a book of three loans, for tests of mistakes. The sums can be done by hand."""

from tests.support.markets import BOOK_HEADER

REGIONS = ("E12000007", "W92000004", "S92000003", "E12000001", "E12000002")
LIMIT = '[limit.high]\nkind = "above_ltv"\nltv_pct = 80\namber_pct = 30\nred_pct = 60\nhysteresis_pct = 25\n'


def index_csv(**price_by_month):
    """Every region has the same prices. A month is written m01 for January 2020."""
    rows = (f"2020-{month[1:]}-01,{code},{price}\n" for month, price in price_by_month.items() for code in REGIONS)
    return "Date,AreaCode,AveragePrice\n" + "".join(rows)


def book_csv(scale=1.0, loans=3, cut_off=""):
    """The homes are worth 600,000 in January 2020, and the balances come to 400,000 times the scale."""
    rows = [("A", "SW19 3AA", 100_000, 90_000), ("B", "CF10 1AA", 200_000, 110_000), ("C", "EH1 1AA", 300_000, 200_000)]
    header = BOOK_HEADER.rstrip() + (",cut_off_date\n" if cut_off else "\n")
    ending = f",{cut_off}\n" if cut_off else "\n"
    return header + "".join(
        f"{loan_id},{postcode},flat,{value},2020-01-15,{balance * scale:.2f}{ending}"
        for loan_id, postcode, value, balance in rows[:loans]
    )


def undo_everything(client, after_version=0):
    """Leave a shared system as it was: drop whatever is held, and undo every change, the latest first."""
    for held in client.releases(only_held=True).releases:
        client.drop(held.id)
    kinds = ("release", "book", "definition", "removal", "rename", "close")
    for item in reversed(list(client.history(kinds=kinds, after_version=after_version))):
        if item.undone_at is None:
            client.undo(item.version)
