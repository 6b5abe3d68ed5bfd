"""What the tests of bridges share: reading one, checking that it adds up, and changing a tape at random."""

import math

import numpy as np
import pandas as pd
import pytest

from housetick.contracts.slices import MeasureUnit


def moves(bridged):
    """Return one measure's two ends, and the steps that moved it."""
    return {name: figure for name, figure in bridged.figures().items() if figure or name in ("opening", "closing")}


def _pence(figure):
    return round((figure or 0) * 100)


def assert_nothing_is_left_over(bridge):
    """Each measure's steps lead from one end to the other, and the groups' sums add up to the book's."""
    for measures in (bridge.total, *(group.measures for group in bridge.groups)):
        for bridged in measures:
            changes = [step.change for step in bridged.steps]
            if None in (bridged.opening, bridged.closing, *changes):
                continue
            if bridged.measure.unit is MeasureUnit.PERCENT:
                assert bridged.opening + math.fsum(changes) == pytest.approx(bridged.closing, abs=1e-9)
            else:
                assert _pence(bridged.opening) + sum(map(_pence, changes)) == _pence(bridged.closing)
    for position, total in enumerate(bridge.total):
        if not bridge.by or total.measure.unit is MeasureUnit.PERCENT:
            continue
        # A weighted loss is rounded to the penny for each group, before a step and after it.
        slack = len(bridge.groups) + 1 if total.measure.label == "Expected loss, weighted" else 0
        for name, figure in total.figures().items():
            of_groups = sum(_pence(group.measures[position].figures()[name]) for group in bridge.groups)
            assert abs(of_groups - _pence(figure)) <= slack, (total.measure.name, name)


def with_terms(tape, seed):
    """Give the homes of a lender's tape some prior charges, shares and probabilities."""
    random = np.random.default_rng(seed)
    tape = tape.copy()
    homes = tape.home_id.unique()
    for column, choices in (
        ("prior_charges", [None, None, 20_000]),
        ("share_pct", [None, None, None, 50]),
        ("default_pct", [None, 1, 7.5]),
        ("possession_pct", [None, 40]),
    ):
        tape[column] = tape.home_id.map(dict(zip(homes, random.choice(choices, len(homes)), strict=True)))
    return tape


def changed(tape, seed):
    """Return a lender's tape a month on. Every kind of change is made to some of its loans."""
    random = np.random.default_rng(seed)
    tape = tape.copy()

    def some_loans(share=0.1):
        return random.random(len(tape)) < share

    def some_homes():
        homes = tape.home_id.unique()
        return tape.home_id.isin(homes[random.random(len(homes)) < 0.1])

    tape["balance"] = (tape.balance * random.choice([1, 0.99, 0.5, 1.4, 0], len(tape))).round(2)
    tape.loc[some_homes(), ["valuation", "valuation_date"]] = [210_000, "2020-03-10"]
    tape.loc[some_homes(), ["valuation", "valuation_date"]] = None
    tape.loc[some_homes(), "postcode"] = "CF10 1AA"
    for column, value in (("prior_charges", 35_000), ("share_pct", 75), ("default_pct", 20), ("possession_pct", 90)):
        if column in tape:
            tape.loc[some_homes(), column] = value
    tape.loc[some_loans(), "Product"] = "BTL"
    replaced = some_loans()
    tape.loc[replaced, "loan_id"] += "-remortgaged"
    further_parts = tape[some_loans()].assign(loan_id=lambda parts: parts.loan_id + "-further", Product="Second")
    new = tape[some_loans()].assign(
        loan_id=lambda loans: "N" + loans.loan_id, home_id=lambda loans: "N" + loans.home_id
    )
    ported = some_loans()
    tape.loc[ported, "home_id"] = "P" + tape.loan_id[ported]
    return pd.concat([tape[~some_loans()], further_parts, new]).sample(frac=1, random_state=seed)
