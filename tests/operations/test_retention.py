"""A system that has snapshots, folds and thinned results, as its users see it, and after a backup and restore."""

from datetime import date

import pytest

from housetick.client import Action, Loan, LoanChange
from housetick.contracts.errors import NotFoundError
from housetick.streaming.journal.snapshots import snapshot_by
from housetick.streaming.kafka import topics
from tests.support.markets import BOOK_CSV, INDEX_CSV, write
from tests.support.system import Listener, System, eventually

LIMIT = '[limit.high]\nkind = "above_ltv"\nltv_pct = 85\namber_pct = 30\nred_pct = 90\n'
BALANCES = (100_001, 100_002, 240_000, 240_001, 240_002, 240_003, 240_004)
"""Loan A's, in turn. Its home is worth 250,000, so the third takes it over 85%, and the limit to amber."""
OTHER_BALANCES = 90_000 + 400_000


def change_to(balance):
    loan = Loan("A", balance, valuation=200_000, valuation_date=date(2020, 1, 15), postcode="SW19 3AA")
    return [LoanChange("p", Action.UPSERT, loan=loan)] * 10


def check_what_is_kept(system, versions):
    client = system.client
    with_an_event, closed, day_end, recent = 2, 4, 5, 6
    for position in (with_an_event, closed, day_end, recent):
        assert client.valuation("p", versions[position]).balance == BALANCES[position] + OTHER_BALANCES
        assert client.loan("p", "A", versions[position]).loan.balance == BALANCES[position]
    for ask in (client.valuation, client.risk, lambda name, version: client.loan(name, "A", version)):
        with pytest.raises(NotFoundError, match=f"Version {versions[1]} has been thinned .* {versions[2]}."):
            ask("p", versions[1])
    with pytest.raises(NotFoundError, match="have been thinned"):
        next(client.watch_valuation("p", versions[0]))
    assert Listener(client.watch_limits("p", "0")).next().version == versions[with_an_event]
    assert [item.version for item in client.history(kinds=["loan-changes"])] == versions


def test_a_retention_policy_keeps_closes_day_ends_and_events_and_so_does_a_backup(system, brokers, tmp_path):
    client = system.client
    system.start("gateway+clock+portfolio", HOUSETICK_THIN_AFTER_DAYS="30")
    client.set_day("2020-05-01")
    system.run("publish", write(tmp_path, "index.csv", INDEX_CSV))
    system.run("apply", write(tmp_path, "limit.toml", LIMIT))
    system.run("load", write(tmp_path, "book.csv", BOOK_CSV), "--portfolio", "p")
    versions = [client.change_loans(change_to(balance)) for balance in BALANCES[:-1]]
    client.set_day("2020-05-02")
    client.make_close("May", version=versions[4])
    versions.append(client.change_loans(change_to(BALANCES[-1])))
    client.set_day("2020-05-31")
    assert client.valuation("p", versions[1]).balance == BALANCES[1] + OTHER_BALANCES
    client.set_day("2020-06-01")
    eventually(lambda: system.on_bus(lambda bus: bus.start_offset(topics.results("portfolio"))))
    assert system.on_bus(snapshot_by).folds
    check_what_is_kept(system, versions)

    assert system.run("backup", tmp_path / "backup").code == 0
    with System(brokers, tmp_path) as restored:
        assert restored.run("restore", tmp_path / "backup").code == 0
        assert restored.on_bus(snapshot_by) == system.on_bus(snapshot_by)
        restored.start("gateway+clock+portfolio")
        check_what_is_kept(restored, versions)
        (release,) = restored.client.history(kinds=["release"])
        version = restored.client.undo(release.version).version
        assert restored.client.valuation("p", version).unvalued_loans == 3
