"""No definition, figure or day that is accepted can stop a processor, or put a non-finite number in a result.

The processors' own code runs here on one state after another, as it does for a dry run.
test_failures.py follows a failure through Kafka.
"""

import asyncio
import json
from contextlib import suppress
from dataclasses import replace
from datetime import date
from importlib import import_module
from pathlib import Path

import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

from housetick.books.shard import Shard
from housetick.books.sums import Sums
from housetick.contracts.choices import BookKind, Feed, Status
from housetick.contracts.errors import InputError
from housetick.contracts.market import Figures, Observation, Submission
from housetick.contracts.records import to_json, to_json_fields
from housetick.contracts.status import Failure
from housetick.market.releases import compare
from housetick.operations.definitions import section_readers
from housetick.readers.tables import open_bytes
from housetick.readers.tapes.equity_tape import EquityTerms
from housetick.readers.tapes.tape import read_tape
from housetick.registry import PROCESSORS
from housetick.streaming.journal.entries import Batch, Book, Day, Definition, Origin, Release
from housetick.streaming.journal.state import State
from housetick.streaming.journal.ticks import decode_changes, encode_changes
from housetick.streaming.kafka.connection import LARGEST_MESSAGE
from housetick.streaming.runtime.events import event_messages
from housetick.streaming.runtime.outputs import result_messages
from housetick.streaming.runtime.steps import Step
from housetick.streaming.runtime.worker import Question
from tests.support import guarantees
from tests.support.markets import BOOK_CSV

pytestmark = pytest.mark.filterwarnings("ignore::RuntimeWarning", "ignore::housetick.HousetickWarning")

LONDON = "ukhpi/E12000007/all"
CURVE = "boe/curve/nominal/10y"
FEEDS = {LONDON: Feed.HPI, "cost": Feed.BUILD_COST, "land": Feed.LAND_VALUE, "rate": Feed.RATES, CURVE: Feed.RATES}
LIFETIME_CSV = (
    "loan_id,postcode,valuation,valuation_date,balance,rate_pct,age_1,sex_1\nA,E1 6AN,3e5,2020-01-15,6e4,6,72,f\n"
)
SHARDS = {
    BookKind.MORTGAGE: Shard.of(read_tape(open_bytes(BOOK_CSV.encode(), "book.csv")).loans),
    BookKind.EQUITY_RELEASE: Shard.of(
        read_tape(open_bytes(LIFETIME_CSV.encode(), "book.csv"), terms=EquityTerms(guarantees.DAY)).loans
    ),
}
USUAL = {
    "policy": {
        "review": {"first": date(2020, 4, 1), "every_months": 12},
        "price": {"series": LONDON, "base": 400_000},
        "cost": {"series": "cost", "base": 100},
        "land": {"series": "land", "base_period": "2020-01"},
        "matrix": {"base_target_pct": 25, "fit": {"cost": 0.75, "land": 0.05, "affordable": 0.46}},
    },
    "basis": guarantees.BASIS
    | {"rate_pct": None, "curve": "boe/curve/nominal", "improvement_pct": 1, "prepayment_pct": 2, "spread_pct": 0}
    | {"mortality_pct": 100, "stresses": [], "card": {"ages": [70], "ltvs_pct": [30], "roll_up_rate_pct": 6}},
    "affordability": {"profile": "uk", "income": 55_000, "council_tax": 2000, "rate_pct": "rate"}
    | {"expected_growth_pct": 3, "upkeep_pct": 2, "base_value": 400_000, "base_period": "2020-01"},
    "scheme": {"area": "E12000007", "value": 250_000, "value_date": "2020-01", "cost": 220_000, "share_pct": 40}
    | {"rent_rate_pct": 2.75, "mortgage_rate_pct": "rate", "borrowing_rate_pct": "rate", "borrowing_margin_pct": 1}
    | {"build_series": "cost", "build_pct": 65, "growth_pct": 2, "inflation_pct": 2, "years": 25, "grant_paid": 1000},
    "register": {
        "cohorts": [{"area": "E12000007", "quarter": "2020-Q1", "retained_value": 1e6, "construction_surplus": 0}],
        "staircasing_pct": 4,
        "interest_pct": 5.5,
    },
    "scenario": {"shock_pct": -20, "sale_discount_pct": 10, "sale_costs": 5, "default_pct": 2, "weight_pct": 50},
    "limit": {"kind": "above_ltv", "ltv_pct": 90, "amber_pct": 5, "red_pct": 10},
    "portfolio": {"due_after_years": 3, "due_after_fall_pct": 10, "refer_ltv_pct": 90},
    "lag": {"days": 30},
}

numbers = st.sampled_from([0, 1, -1, -20, 40, 100, 1000, 1e-308, 1e-6, 1e12, 1e15, 1e308, -99.999]) | st.floats()
days = st.sampled_from([date.min, date(2020, 6, 1), date(2999, 12, 31), date.max]) | st.dates()


def keys_of_numbers_and_days(section, path=()):
    """Yield the path of each number or day in a definition, with the strategy that draws another value for it."""
    items = section.items() if isinstance(section, dict) else enumerate(section)
    for key, value in items:
        if isinstance(value, dict | list):
            yield from keys_of_numbers_and_days(value, (*path, key))
        elif isinstance(value, date):
            yield (*path, key), days
        elif isinstance(value, int | float):
            yield (*path, key), numbers


def with_value(section, path, value):
    """Return a copy of a definition with another value at a path."""
    key, *rest = path
    changed = section.copy()
    changed[key] = with_value(section[key], rest, value) if rest else value
    return changed


@st.composite
def definitions(draw):
    """Draw one of the usual definitions, with up to two of its numbers or days changed."""
    kind = draw(st.sampled_from(sorted(USUAL)))
    section = USUAL[kind]
    changeable = st.sampled_from(list(keys_of_numbers_and_days(section)))
    for path, values in draw(st.lists(changeable, max_size=2)):
        section = with_value(section, path, draw(values))
    return "define", kind, section


figures = st.tuples(
    st.just("publish"),
    st.sampled_from(sorted(FEEDS)),
    st.sampled_from(["1900-01", "2019-12", "2020-01", "2020-02", "2020-03", "2203-02", "2999-12"]),
    numbers,
    st.sampled_from(Status),
)
inputs = st.one_of(definitions(), figures, figures, st.tuples(st.just("set_day"), days))


class Processors:
    """Every processor, given each input that the journal's writers would take. A held figure is taken as accepted."""

    def __init__(self):
        self.state = State()
        self.results = {name: {} for name in PROCESSORS}

    def copy(self):
        copied = Processors()
        copied.state = self.state
        copied.results = dict(self.results)
        return copied

    def define(self, kind, section):
        body = to_json(section_readers(say=print)[kind]("mortgage", section, Path("made-up.toml")))
        self.take(
            Definition(kind=kind, name="mortgage", body=body),
            definitions=self.state.definitions | {(kind, "mortgage"): body},
        )

    def publish(self, series, period, value, status=Status.FIRM):
        observation = Observation(period=period, value=value, status=status)
        offer = Submission(series=(Figures(name=series, observations=(observation,)),), feed=FEEDS[series]).offer()
        ticks = encode_changes(compare(self.state.market, offer).changes)
        market = self.state.market.with_release(decode_changes(offer.feed, [tick for _, tick in ticks]))
        batch = Batch(id="", count=len(ticks), sha256="", start=0, end=0)
        release = Release(
            feed=offer.feed,
            previous="",
            origin=Origin(source="", layout="", series=1),
            ticks=batch,
            new_observations=1,
            revised_observations=0,
        )
        self.take(release, market=market)

    def set_day(self, day):
        if self.state.market.day is None or day > self.state.market.day:
            self.take(Day(day=day), market=replace(self.state.market, day=day))

    def load(self, kind):
        book = Book(portfolio=kind, source="", sha256="", loans=1, shards=(), changes_from=0, kind=kind)
        self.take(book, books=self.state.books | {kind: book})

    def take(self, entry, **changes):
        """Make the next version, by these changes to the state, and give its entry to every processor."""
        earlier = self.state
        state = replace(earlier, **changes)
        self.state = replace(state, market=replace(state.market, version=earlier.version + 1))
        for name in PROCESSORS:
            try:
                self.advance(name, entry, earlier)
            except InputError as error:  # It must not pass for a refusal of the input.
                raise AssertionError(f"{name} stopped") from error

    def advance(self, name, entry, earlier):
        processor = import_module(f"housetick.processors.{name}.processor").PROCESSOR

        async def total(ticket, book):
            return Sums.from_bytes(processor.answers()["sums"](Question(ticket, self.state, SHARDS[book.kind])))

        step = Step(entry=entry, earlier=earlier, state=self.state, results=self.results[name], total=total)
        output = asyncio.run(processor.advance(step))
        messages = result_messages(self.state.version, output.results)
        messages += event_messages("test", name, self.state.version, output.events)
        assert max(len(message.value) for message in messages) <= LARGEST_MESSAGE
        for record in (*filter(None, output.results.values()), *(event.record for event in output.events)):
            json.dumps(to_json_fields(record), allow_nan=False)
        self.results[name] = {key: result for key, result in (self.results[name] | output.results).items() if result}

    @property
    def failures(self):
        failures = []
        for results in self.results.values():
            failures += [result for result in results.values() if isinstance(result, Failure)]
        return failures


@pytest.fixture(scope="module")
def usual():
    processors = Processors()
    for series, value in ((LONDON, 400_000), ("cost", 100), ("land", 600_000), ("rate", 4), (CURVE, 3)):
        processors.publish(series, "2020-01", value)
    processors.set_day(date(2020, 2, 15))
    for kind in BookKind:
        processors.load(kind)
    for kind, section in USUAL.items():
        processors.define(kind, section)
    assert processors.failures == []
    assert all(processors.results.values())
    return processors


@settings(max_examples=100)
@given(st.lists(inputs, min_size=1, max_size=4))
@example([("set_day", date.max)])
@example([("publish", "cost", "2020-02", 1e-308, Status.FIRM)])
@example([("publish", LONDON, "2020-01", 1e-6, Status.FIRM), ("publish", LONDON, "2020-02", 1e15, Status.FIRM)])
@example([("define", "policy", with_value(USUAL["policy"], ("cost", "base"), 1e-6))])
def test_every_version_is_finished_whatever_is_accepted(usual, sequence):
    processors = usual.copy()
    for action, *arguments in sequence:
        with suppress(InputError):
            getattr(processors, action)(*arguments)
    valuation = processors.results["portfolio"]["valuation/mortgage"]
    # The three loans of the small book are still there, and no sum of pence has overflowed.
    assert valuation.balance == 590_000
    assert valuation.indexed_value >= 0
    assert [failure.message for failure in processors.failures if failure.reason.startswith("A fault")] == []
