from dataclasses import replace

import pytest

from tests.chaos.checker import problems_in
from tests.chaos.run import FAULTS, Run
from tests.support.kafka import embedded
from tests.support.system import System


@pytest.fixture(scope="module")
def evidence(tmp_path_factory):
    folder = tmp_path_factory.mktemp("chaos")
    with embedded(folder / "kafka") as broker, System(broker.address, folder, small_book_loans=0) as system:
        run = Run(system, seed=2, broker=broker)
        assert run.suffer(len(FAULTS)).keys() == set(FAULTS)
        return run.evidence()


def test_every_promise_holds_under_each_kind_of_fault(evidence):
    assert problems_in(evidence) == []
    assert {"Undo", "Proposal"} <= {type(entry).__name__ for entry in evidence.entries}


@pytest.mark.parametrize(
    ("tamper", "said"),
    [
        (lambda seen: {"subscribers": [seen.subscribers[0][1:]]}, "each event once"),
        (lambda seen: {"subscribers": [seen.subscribers[0][:1] + seen.subscribers[0]]}, "each event once"),
        (lambda seen: {"watched": seen.watched[::-1]}, "each valuation once"),
        (lambda seen: {"changes": [seen.changes[-1]] * len(seen.changes)}, "was lost"),
        (lambda seen: {"releases": seen.releases + 1}, "A release was lost"),
    ],
)
def test_the_checker_sees_tampered_evidence(evidence, tamper, said):
    assert said in " ".join(problems_in(replace(evidence, **tamper(evidence))))


def test_the_checker_catches_a_worker_that_mixes_versions(system):
    run = Run(
        system,
        1,
        ["gateway+clock+portfolio"],
        program=("tests.chaos.faulty", "mix-versions"),
        HOUSETICK_SMALL_BOOK_LOANS="0",
    )
    run.work(lambda: None)
    assert "is not that version's" in " ".join(problems_in(run.evidence()))
