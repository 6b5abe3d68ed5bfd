"""A real book on `housetick up`, through two real releases of the UK HPI."""

import json
from datetime import date
from types import SimpleNamespace

import pandas as pd
import pytest
from pytest import approx

from housetick.client import Action, Client, Loan, LoanChange
from tests.support import real
from tests.support.kafka import free_ports
from tests.support.markets import parts, write
from tests.support.stack import addresses, process, up
from tests.support.system import Listener, housetick


@pytest.fixture(scope="module")
def played(data, tmp_path_factory):
    """A running system, with what was seen of it before the second release and as that came."""
    base = free_ports(50)
    folder = tmp_path_factory.mktemp("real")
    env = addresses(base)

    def run(*arguments):
        return housetick(*arguments, "--json", env=env)

    with up(folder, base), Client(env["HOUSETICK_GATEWAY"], timeout=90) as client:
        assert run("publish", *(data / name for name in real.MARKET_2023)).code == 0
        loaded = run("load", data / real.BOOK, "--portfolio", "real").json["version"]
        seen = SimpleNamespace(run=run, client=client, exported=folder / "loans.csv")
        seen.printed = run("get", "valuation", "real", "--version", loaded).json
        seen.first = client.valuation("real", loaded)
        seen.loans = list(client.loans("real"))
        housetick("get", "loans", "real", "--out", seen.exported, env=env)
        with process("watch", "valuation", "real", env=env) as watching:
            lines = Listener(watching.stdout)
            seen.watched = [json.loads(lines.next())]
            seen.published = run("publish", data / real.INDEX_2025)
            seen.watched.append(json.loads(lines.next()))
        seen.repeated = run("publish", data / real.INDEX_2023[0], data / real.INDEX_2025)
        yield seen


def test_the_first_release_gives_the_independent_valuation(played, data):
    assert (played.printed["loans"], played.printed["as_at"]) == (34_782, "2023-01")
    assert played.printed["indexed_value"] == approx(real.TOTAL_2023, abs=1, rel=0)
    real.assert_loans_as_expected(pd.read_csv(played.exported), data)


def test_the_second_moves_a_watcher_whole_and_once(played):
    first, second = played.watched
    assert first == played.printed
    assert "older history is linked on" in played.published.err
    assert (second["as_at"], second["version"]) == ("2025-10", played.published.json["version"])
    assert second["indexed_value"] == approx(real.TOTAL_2025, abs=5, rel=0)
    assert played.repeated.json["version"] == second["version"]


def test_the_worked_homes(played, tmp_path):
    played.run("load", write(tmp_path, "homes.csv", real.WORKED_HOMES), "--portfolio", "homes")
    homes = [played.run("get", "loan", "homes", name).json["indexed_value"] for name in ("merton", "gedling")]
    assert homes == approx([908_451, 403_305], abs=1)


def test_the_first_figures_can_be_had_again(played):
    client = played.client
    first = played.first
    assert client.valuation("real", first.version) == first == client.valuation("real", first.version, as_at="2023-01")
    assert list(client.loans("real", first.version)) == played.loans


def test_the_movement_adds_up_and_is_the_file_commands(played, data):
    movement = played.client.movement("real", played.first.version, played.published.json["version"])
    assert movement.change == approx(real.TOTAL_2025 - real.TOTAL_2023, abs=2)
    assert parts(movement).keys() == {"revisions", "new_months", "series_changes"}
    assert sum(migration.loans for migration in movement.migrations) == 34_782
    indices = [f"--index={data / name}" for name in real.MARKET_2023]
    offline = housetick("movement", data / real.BOOK, *indices, "--release", data / real.INDEX_2025, "--json").json
    assert {name: offline[name] for name in parts(movement)} == parts(movement)


def test_loan_changes_are_the_latest_movement(played):
    client = played.client
    redeemed = played.loans[0].loan_id
    loan = Loan(loan_id="new", balance=1, valuation=5000, valuation_date=date(2025, 10, 1), postcode="SW19 3AA")
    new = LoanChange("real", Action.UPSERT, loan=loan)
    client.change_loans([new, LoanChange("real", Action.REDEEM, redeemed)])
    gone = client.loan("real", redeemed, played.published.json["version"]).loan.indexed_value
    assert parts(client.movement("real")) == {"new_loans": 5000, "redeemed_loans": -gone}
