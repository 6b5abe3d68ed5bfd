"""The promises, checked against the raw logs and a plain calculation."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from tests.chaos import world


@dataclass
class Evidence:
    seed: int
    book: pd.DataFrame
    entries: list
    """The journal's, a version each."""
    changes: list
    """As they are on their topic, by offset."""
    releases: int
    acknowledged: list
    """Each change that the gateway acknowledged, with the version that it gave."""
    published: list
    """Every valuation on the results topic, repeats included."""
    final_loans: dict
    watched: list
    subscribers: list


def history(evidence):
    """For each version from the book's on, the valued book."""
    prices, book, found = pd.DataFrame(), None, {}
    for version, entry in enumerate(evidence.entries, start=1):
        kind = type(entry).__name__
        if kind == "Release" and entry.origin.source.startswith("release"):
            figures = world.release(evidence.seed, int(entry.origin.source[8:-4]))
            prices = figures.pivot(index="Date", columns="AreaCode", values="AveragePrice").combine_first(prices)
        elif kind == "Book":
            book = evidence.book
        elif kind == "Cut":
            book = book.copy()
            for change in evidence.changes[entry.start : entry.end]:
                if loan := change.loan:
                    book.loc[loan.loan_id] = (loan.postcode, loan.valuation, str(loan.valuation_date), loan.balance)
                else:
                    book = book.drop(change.loan_id, errors="ignore")
        if book is not None:
            found[version] = world.valued(book, prices)
    return found


def problems_in(evidence):
    books, problems = history(evidence), []
    totals = {version: (len(book), book.balance.sum(), book.value.sum()) for version, book in books.items()}
    sources = [entry.origin.source for entry in evidence.entries if type(entry).__name__ == "Release"]
    if [each for each in sources if each.startswith("release")] != [
        f"release-{at}.csv" for at in range(evidence.releases)
    ]:
        problems.append("A release was lost, repeated or reordered.")
    for each in (*evidence.published, *evidence.watched):
        if not np.allclose((each.loans, each.balance, each.indexed_value), totals[each.version], rtol=0, atol=0.005):
            problems.append(f"The total at version {each.version} is not that version's.")
    if evidence.final_loans != books[max(books)].value.to_dict():
        problems.append("The final loans differ from the plain calculation.")
    for change, version in evidence.acknowledged:
        if any((change.subject in books[at].index) != bool(change.loan) for at in (version, max(books))):
            problems.append(f"The acknowledged change to {change.subject} was lost.")
    moved = [version for version in books if totals[version] != totals.get(version - 1)]
    if [each.version for each in evidence.watched] != moved:
        problems.append("The watcher did not see each valuation once, in order.")
    light, expected = "green", []
    for version, book in books.items():
        if (new := world.light_after(light, book)) != light:
            expected.append((len(expected) + 1, version, light, light := new))
    for events in evidence.subscribers:
        if (
            not expected
            or [(each.sequence, each.version, each.old_status, each.new_status) for each in events] != expected
        ):
            problems.append("A subscriber did not see each event once, in order.")
    return problems
