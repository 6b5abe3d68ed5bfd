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
    """For each version from the book's on, the valued book. After an undo, all is done again without what it names."""
    world_now, undone, found = World(evidence), set(), {}
    for version, entry in enumerate(evidence.entries, start=1):
        if type(entry).__name__ == "Undo":
            undone.add(entry.undone)
            world_now = World(evidence)
            for earlier_version, earlier in enumerate(evidence.entries[:version], start=1):
                if earlier_version not in undone:
                    world_now.take(earlier)
        else:
            world_now.take(entry)
        if world_now.book is not None:
            found[version] = world.valued(world_now.book, world_now.prices)
    return found


class World:
    def __init__(self, evidence):
        self.evidence, self.prices, self.book = evidence, pd.DataFrame(), None
        self.changes_cut = 0

    def take(self, entry):
        kind = type(entry).__name__
        if kind == "Release" and entry.origin.source.startswith("release"):
            figures = world.release(self.evidence.seed, int(entry.origin.source[8:-4]))
            new_prices = figures.pivot(index="Date", columns="AreaCode", values="AveragePrice")
            self.prices = new_prices.combine_first(self.prices)
        elif kind == "Release" and entry.origin.source.startswith("wrong-"):
            self.prices.loc[world.WRONG_MONTH] = int(entry.origin.source.removeprefix("wrong-"))
        elif kind == "Book":
            scale = 1 if entry.source == "book.csv" else float(entry.source[5:-4])
            self.book = world.scaled(self.evidence.book, scale)
            self.change(entry.changes_from, self.changes_cut)  # These came while the book was held.
        elif kind == "Cut":
            self.change(entry.start, entry.end)
            self.changes_cut = entry.end

    def change(self, start, end):
        for change in self.evidence.changes[start:end]:
            if loan := change.loan:
                self.book.loc[loan.loan_id] = (loan.postcode, loan.valuation, str(loan.valuation_date), loan.balance)
            else:
                self.book = self.book.drop(change.loan_id, errors="ignore")


def expected_events(evidence, books):
    """An undo's events name what it undid. If that had changed the light, the hysteresis starts from before it."""
    light, lights, expected = "green", {}, []
    for version, book in books.items():
        undone = getattr(evidence.entries[version - 1], "undone", None)
        remembered = light
        if undone and lights[undone - 1] != lights[undone]:
            remembered = lights[undone - 1]
        lights[version] = world.light_after(remembered, book)
        if lights[version] != light:
            expected.append((len(expected) + 1, version, light, lights[version], undone))
        light = lights[version]
    return expected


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
    expected = expected_events(evidence, books)
    for events in evidence.subscribers:
        seen = [
            (each.sequence, each.version, each.old_status, each.new_status, each.corrects_version) for each in events
        ]
        if not expected or seen != expected:
            problems.append("A subscriber did not see each event once, in order.")
    return problems
