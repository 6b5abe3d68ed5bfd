"""A worker keeps its sums part by part, so that a new definition costs only the passes over the loans that it needs."""

from dataclasses import replace

import numpy as np
import pytest

from housetick.books.block import Block
from housetick.books.shard import Shard
from housetick.books.sums import Sums
from housetick.contracts.portfolio import CALIBRATION, KIND, LIMIT, SCENARIO, PortfolioSettings
from housetick.contracts.records import to_json
from housetick.contracts.risk import Exposure, Limit, Scenario
from housetick.processors.portfolio.model import calculations, valuation
from housetick.processors.portfolio.model.calibration import Calibration
from housetick.processors.portfolio.questions import answers, valuation_inputs_in
from housetick.readers.tables import open_bytes
from housetick.readers.tapes.tape import read_tape
from housetick.streaming.journal.state import State
from housetick.streaming.runtime.tickets import Ticket
from housetick.streaming.runtime.worker import Question
from tests.support.markets import BOOK_HEADER, market, offer, prices

FLAT_PRICES = market(offer(prices("E12000007", [100_000, 100_000])))
# Each home is worth 100,000, so the LTVs are 40%, 60%, 70% and 90%.
ROWS = "".join(f"L{ltv},SW19 3AA,flat,100000,2020-01-15,{ltv}000\n" for ltv in (40, 60, 70, 90))
LOANS = read_tape(open_bytes((BOOK_HEADER + ROWS).encode(), "book.csv")).loans


def above(ltv_pct, scenario=""):
    return Limit(kind=Exposure.ABOVE_LTV, ltv_pct=ltv_pct, by="loans", scenario=scenario, amber_pct=10, red_pct=20)


class Worker:
    """A worker with one shard. `passes` has the number of loans in each pass that the kernel has made."""

    def __init__(self, monkeypatch):
        self.shard = Shard.of(LOANS)
        self.state = State(market=FLAT_PRICES)
        self.passes = []
        self._answer = answers()["sums"]
        band_sums = valuation.band_sums

        def counted(block, *arguments, **keywords):
            self.passes.append(len(block))
            return band_sums(block, *arguments, **keywords)

        monkeypatch.setattr(valuation, "band_sums", counted)

    def risk(self):
        self.passes.clear()
        sums = Sums.from_bytes(self._answer(Question(Ticket(1, "sums", "book"), self.state, self.shard)))
        return calculations.risk(valuation_inputs_in(self.state, "book"), version=1).result_from(sums)

    def define(self, kind, name, record):
        definitions = {**self.state.definitions, (kind, name): record and to_json(record)}
        self.state = replace(self.state, definitions={key: body for key, body in definitions.items() if body})
        return self.risk()


@pytest.fixture
def worker(monkeypatch):
    worker = Worker(monkeypatch)
    worker.define(SCENARIO, "halved", Scenario(shock_pct=-50))
    worker.define(SCENARIO, "slide", Scenario(path_pct=(-10, -10, -10)))
    return worker


def test_each_new_scenario_costs_one_pass_for_each_of_its_own_years(worker):
    for fall in range(1, 21):
        risk = worker.define(SCENARIO, f"fall {fall}", Scenario(path_pct=(0, -fall)))
        assert worker.passes == [4, 4]
        assert risk.scenarios[-1].worst.indexed_value == 4000 * (100 - fall)


def test_removing_a_scenario_costs_nothing_and_the_others_keep_their_own_figures(worker):
    (slide,) = worker.define(SCENARIO, "halved", None).scenarios
    assert worker.passes == []
    assert slide.worst.indexed_value == 291_600


@pytest.mark.parametrize(
    ("limit", "passes", "share_pct"),
    [
        (above(60), 0, 50),  # 60% is the edge of a band.
        (above(65), 1, 50),
        (above(100, "halved"), 0, 75),
        (above(130, "halved"), 1, 50),
        (above(120, "slide"), 3, 25),
        (Limit(kind=Exposure.CONCENTRATION, amber_pct=10, red_pct=20), 0, 100),
    ],
)
def test_a_limit_costs_passes_only_for_a_new_ltv_and_only_in_its_own_scenario(worker, limit, passes, share_pct):
    (status,) = worker.define(LIMIT, "new", limit).limits
    assert len(worker.passes) == passes
    assert status.value_pct == share_pct


def test_limits_in_different_scenarios_each_read_their_own_ltv(worker):
    worker.define(LIMIT, "low", above(35))
    worker.define(LIMIT, "high", above(170, "halved"))
    risk = worker.define(LIMIT, "middle", above(85, "halved"))
    assert [status.value_pct for status in risk.limits] == [100, 25, 75]


def test_a_calibration_costs_no_pass_of_the_kernel(worker):
    worker.define(KIND, "book", PortfolioSettings(calibration="ours"))
    for level in (1, 2):
        calibration = Calibration(pairs=0, level=level, new_build=1, widening=0, quantiles=(-0.2, -0.1, 0.1, 0.2))
        assert worker.define(CALIBRATION, "ours", calibration).bands.calibrated_value == 400_000 * level
        assert worker.passes == []


def test_a_release_revalues_every_part(worker):
    worker.state = replace(worker.state, market=market(offer(prices("E12000007", [100_000, 110_000]))))
    assert worker.risk().scenarios[0].worst.indexed_value == 220_000
    assert worker.passes == [4] * 5


def test_changed_loans_are_summed_once_for_each_part_and_the_base_is_not_summed_again(worker):
    worker.shard = replace(worker.shard, removed=np.array([0, 1]), added=Block.of(LOANS.head(1)))
    assert worker.risk().scenarios[0].worst.indexed_value == 150_000
    assert sorted(worker.passes) == [1] * 5 + [2] * 5
    assert worker.define(SCENARIO, "doubled", Scenario(shock_pct=100)).scenarios[-1].worst.indexed_value == 600_000
    assert worker.passes == [4, 2, 1]
