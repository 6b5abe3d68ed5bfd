"""York's printed cells: +2% on prices is 28, -2% is 22, and +2% on costs is 22."""

from dataclasses import replace
from datetime import date

import pytest

from housetick.contracts.choices import Linking, Status
from housetick.contracts.market import Figures, Observation
from housetick.contracts.viability import in_force
from housetick.market.market import Market
from housetick.market.releases import compare
from housetick.processors.viability.model.policy import Adoption, Index, Review, Splice
from housetick.processors.viability.model.targets import advance
from housetick.processors.viability.operations import policy_in
from tests.support.markets import figures, offer

YORK = replace(policy_in(path=None, name=None).policy, review=Review(first=date(2020, 4, 1)))


class Council:
    """A policy that starts with its indices at base. Each action returns a summary of the events that it made."""

    def __init__(self, policy=YORK, *, has_land_value=True):
        self.market = Market(day=date(2020, 1, 1))
        self.target = None
        self.history = []
        self.define(policy)
        self.publish(figures("halifax", [542]))
        self.publish(figures("bcis", [287.3]))
        if has_land_value:
            self.publish(figures("land", [600_000]))

    def _step(self, *, redefined=False):
        self.target, events = advance(
            name="york", policy=self.policy, before=self.target, market=self.market, redefined=redefined
        )
        self.history += events
        return [(change.kind, change.cause, change.old_target_pct, change.new_target_pct) for change in events]

    def define(self, policy):
        self.policy = policy
        return self._step(redefined=True)

    def publish(self, *series, **more):
        offered = offer(*series, **more)
        self.market = self.market.with_release(compare(self.market, offered).changes)
        return self._step()

    def day(self, text):
        self.market = replace(self.market, day=date.fromisoformat(text))
        return self._step()


def test_the_indicative_target_follows_figures_revisions_and_the_policy():
    council = Council()
    assert council.publish(figures("halifax", [553], "2020-02")) == [("indicative", "new_figure", 25, 28)]
    assert council.publish(figures("halifax", [554], "2020-02")) == []
    assert council.publish(figures("halifax", [531], "2020-02"), figures("bcis", [287.3], "2020-02")) == [
        ("indicative", "revision", 28, 22)
    ]
    assert council.define(replace(YORK, price=Index("halifax", base=531))) == [("indicative", "policy_change", 22, 25)]
    assert council.target.adopted_pct == 25
    assert [change.sequence for change in council.history] == [1, 2, 3, 4, 5]


def test_a_review_adopts_even_an_unchanged_target_and_a_revision_never_rewrites_it():
    council = Council()
    council.publish(figures("halifax", [553], "2020-02"))
    assert council.day("2020-03-31") == []
    assert council.day("2020-04-01") == [("adopted", "review", 25, 28)]
    assert council.day("2021-04-01") == [("adopted", "review", 28, 28)]
    council.publish(figures("halifax", [531], "2020-02"))
    assert council.target.target_pct == 22
    assert council.target.adopted_pct == 28
    assert council.target.next_review == date(2022, 4, 1)
    assert in_force(council.history, on=date(2019, 12, 31)) is None
    assert in_force(council.history, on=date(2020, 3, 31)).new_target_pct == 25
    assert in_force(council.history, on=date(2020, 4, 1)).new_target_pct == 28


def test_changing_the_policy_on_the_day_of_a_review_does_not_hold_it_again():
    council = Council()
    council.day("2020-04-01")
    assert council.define(replace(YORK, title="Renamed")) == []


def test_a_review_waits_for_a_missing_index_and_is_not_backdated():
    council = Council(has_land_value=False)
    assert council.day("2020-04-01") == council.day("2023-06-01") == []
    assert council.target.flags == ("missing_input", "review_overdue")
    assert council.target.inputs[2].missing == '"land" has not been published.'
    assert council.publish(figures("land", [660_000])) == [
        ("indicative", "new_figure", None, 24),
        ("adopted", "review", 25, 24),
    ]
    assert (council.target.adopted_on, council.target.next_review) == (date(2023, 6, 1), date(2024, 4, 1))


def test_a_policy_can_bring_its_earlier_adoptions():
    council = Council(replace(YORK, adopted=(Adoption(date(2011, 4, 1), 25), Adoption(date(2015, 4, 1), 31))))
    assert [in_force(council.history, date(year, 1, 1)).new_target_pct for year in (2012, 2019)] == [25, 31]


def test_the_sequence_carries_on_through_removal_and_return():
    council = Council()
    assert council.define(None) == [("adopted", "policy_change", 25, None), ("indicative", "policy_change", 25, None)]
    council.define(YORK)
    assert [change.sequence for change in council.history] == [1, 2, 3, 4, 5, 6]


def test_a_review_at_the_end_of_a_month_stays_in_its_month():
    review = Review(first=date(2020, 8, 31), every_months=6, dates=(date(2021, 3, 5),))
    assert [review.on_or_after(date(2021, month, 1)) for month in (1, 3, 4)] == [
        date(2021, 2, 28),
        date(2021, 3, 5),
        date(2021, 8, 31),
    ]


def test_a_policy_that_takes_firm_figures_stays_on_the_last_and_shows_the_other():
    council = Council(replace(YORK, cost=Index("bcis", base=396, statuses=(Status.FIRM,))))
    council.publish(
        Figures("bcis", (Observation("2020-01", 396), Observation("2020-02", 400, status=Status.FORECAST))),
        linking=Linking.NEVER,
    )
    cost = council.target.inputs[1]
    assert (cost.value, cost.notes) == (396, ("400 for 2020-02 is forecast, and is not used.",))


def test_an_accepted_forecast_counts_once_its_period_begins():
    council = Council(replace(YORK, cost=Index("bcis", base=287.3, statuses=tuple(Status))))
    assert council.publish(Figures("bcis", (Observation("2020-03", 293, status=Status.FORECAST),))) == []
    assert council.day("2020-03-01") == [("indicative", "new_figure", 25, 22)]


@pytest.mark.parametrize(
    "index",
    [
        Index("halifax", base=542),
        Index("halifax", base=542, base_period="2020-01"),
        Index("halifax", base_period="2020-01"),
    ],
)
def test_a_re_referenced_series_is_no_market_move_and_keeps_a_tie_a_tie(index):
    council = Council(replace(YORK, price=index))
    council.publish(figures("halifax", [547.42], "2020-02"))
    assert council.publish(figures("halifax", [100], "2020-02")) == []
    assert council.target.inputs[0].change_pct == 1
    assert council.publish(figures("halifax", [100.1], "2020-03")) == [("indicative", "new_figure", 25, 28)]


def test_a_base_typed_from_the_new_reference_is_not_linked_again():
    council = Council()
    council.publish(figures("halifax", [100, 102]))
    council.define(replace(YORK, price=Index("halifax", base=100, base_period="2020-01")))
    assert (council.target.inputs[0].base, council.target.target_pct) == (100, 28)


def test_a_successor_series_is_spliced_on_at_its_link_period():
    council = Council(replace(YORK, price=Index("halifax", base=542, splices=(Splice("new", at="2020-02"),))))
    council.publish(figures("halifax", [552.84, 600], "2020-02"))
    assert "is not spliced on" in council.target.inputs[0].notes[0]
    council.publish(figures("new", [204, 196], "2020-02"))  # 204 stands for +2%, so 196 is -2%
    price = council.target.inputs[0]
    assert (price.series, price.change_pct, council.target.target_pct) == ("new", -2, 22)


def test_a_splice_with_no_shared_figure_is_missing_and_not_guessed():
    council = Council(replace(YORK, price=Index("halifax", base=542, splices=(Splice("new", at="2020-01"),))))
    council.publish(figures("new", [200], "2020-06"))
    assert council.target.target_pct is None
    assert council.target.inputs[0].missing == '"new" has no accepted figure for 2020-01, which the splice needs.'
