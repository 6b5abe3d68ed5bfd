"""Taking mistakes back, on a running system."""

import json
from dataclasses import replace
from datetime import date

import pytest

from housetick.client import Action, Loan, LoanChange, Submission
from housetick.contracts.errors import InputError, NotFoundError
from tests.support.changes import LIMIT, REGIONS, book_csv, index_csv
from tests.support.markets import figures, write
from tests.support.paths import EXAMPLES
from tests.support.system import Listener, System, http_get

PROCESS = "gateway+clock+portfolio+viability+nneg+affordability+ownership"
NEW_LOAN = Loan("D", 50_000, 100_000, date(2020, 1, 15), "SW19 3AA")

pytestmark = pytest.mark.filterwarnings("ignore::housetick.HousetickWarning")


class Lender:
    """Runs commands on a shared system. Each test has a portfolio of its own."""

    def __init__(self, system, portfolio):
        self.system, self.client, self.portfolio = system, system.client, portfolio

    def run(self, *arguments):
        return self.system.run(*arguments)

    def version_of(self, *arguments):
        return self.run(*arguments, "--json").json["version"]

    def file(self, text, name="file.csv"):
        return write(self.system.folder, name, text)

    def publish(self, **price_by_month):
        return self.version_of("publish", self.file(index_csv(**price_by_month), "prices.csv"))

    def load(self, **changes):
        return self.version_of("load", self.file(book_csv(**changes), "book.csv"), "--portfolio", self.portfolio)

    def apply(self, text):
        return self.version_of("apply", self.file(text, "definitions.toml"))

    def apply_limit(self):
        return self.apply(LIMIT.replace("high", self.portfolio) + f'portfolios = ["{self.portfolio}"]\n')

    def valuation(self, version=None):
        return self.client.valuation(self.portfolio, version)

    def limit_events(self):
        return Listener(self.client.watch_limits([self.portfolio], after="0"))


@pytest.fixture(scope="module")
def live(brokers, tmp_path_factory):
    with System(brokers, tmp_path_factory.mktemp("undo")) as system:
        system.start(PROCESS)
        system.run("day", "2012-01-15")
        yield system


@pytest.fixture
def lender(live, request):
    """Prices stand at 100,000 in January and February 2020. Any release that a test leaves is undone after it."""
    lender = Lender(live, portfolio=request.node.name.removeprefix("test_")[:40].replace("[", "-").replace("]", ""))
    start = live.client.status().version
    lender.client.publish(Submission(tuple(figures(f"ukhpi/{code}/all", [100_000, 100_000]) for code in REGIONS)))
    yield lender
    for item in reversed(list(live.client.history(kinds="release", after_version=start))):
        if item.undone_at is None:
            live.client.undo(item.version)


def without_version(result):
    return replace(result, version=0)


def test_a_release_is_undone_and_earlier_versions_read_as_they_did(lender):
    before = lender.valuation(lender.load())
    wrong = lender.publish(m02=100_000, m03=92_000)
    undone = lender.run("undo", wrong, "--reason", "Wrong file.", "--json").json

    assert (undone["version"], undone["undone"], undone["verdict"]) == (wrong + 1, wrong, "applied")
    assert without_version(lender.valuation(undone["version"])) == without_version(before)
    assert (before.indexed_value, lender.valuation(wrong).indexed_value) == (600_000, 552_000)
    assert [observation.period for observation in lender.client.observations("ukhpi/E12000007/all")][-1] == "2020-02"
    assert "prices.csv" not in [source.name for source in lender.client.sources(lender.portfolio)]
    assert lender.client.movement(lender.portfolio).change == 48_000
    assert lender.valuation(lender.publish(m02=100_000, m03=92_000)).indexed_value == 552_000


def test_a_later_release_keeps_the_figures_that_it_shared_with_the_undone_one(lender):
    lender.load()
    wrong = lender.publish(m01=95_000, m02=100_000, m03=105_000)
    lender.publish(m03=105_000, m04=110_000)  # Only April is news, because the wrong release brought March.
    version = lender.version_of("undo", wrong)

    values = [observation.value for observation in lender.client.observations("ukhpi/W92000004/all", version)]
    assert values == [100_000, 100_000, 105_000, 110_000]
    assert lender.valuation(version).indexed_value == 660_000


def test_undoing_a_new_reference_leaves_later_figures_linked_on(lender):
    lender.load()
    first_on_new_reference = lender.publish(m02=50_000, m03=52_000)
    lender.publish(m02=50_000, m03=52_000, m04=55_000)
    version = lender.version_of("undo", first_on_new_reference)
    assert lender.valuation(version).indexed_value == 660_000


def test_an_undo_is_refused_if_a_later_release_would_have_been_held(lender):
    held = lender.client.publish(lender.file(index_csv(m03=70_000)))
    accepted = lender.client.accept(held.id).version
    later = lender.publish(m04=70_500)
    ran = lender.run("undo", accepted)
    assert ran.code == 2
    assert f"Version {later}, from prices.csv, would have been held without it" in ran.err
    assert lender.client.status().version == later


def test_a_dry_run_lists_the_effects_and_changes_nothing(lender):
    lender.load()
    lender.apply_limit()
    wrong = lender.publish(m03=91_000, m04=83_000)  # C's LTV passes 80%, so 72.5% of the balance is above it.
    lender.valuation(wrong)
    said = lender.run("undo", wrong, "--dry-run", "--json").json

    effects = {
        effect["figure"]: (effect["before"], effect["after"])
        for effect in said["effects"]
        if effect["result"].endswith(lender.portfolio)
    }
    assert effects["indexed_value"] == (498_000, 600_000)
    assert effects[f"{lender.portfolio}: status"] == ("red", "green")
    assert (said["dry_run"], lender.client.status().version) == (True, wrong)


def test_events_say_what_they_correct_and_a_breach_does_not_linger(lender):
    lender.load()
    lender.apply_limit()  # 22.5% of the balance is above 80%. That is green, but too much to end a breach of amber.
    events = lender.limit_events()
    wrong = lender.load(scale=1.25)
    version = lender.version_of("undo", wrong)

    seen = [(event.new_status, event.cause, event.corrects_version, event.sequence) for event in events.take(2)]
    assert seen == [("red", "loan_change", None, 1), ("green", "correction", wrong, 2)]
    assert lender.client.risk(lender.portfolio, version).limits[0].status == "green"


def test_undoing_a_book_brings_back_the_last_with_every_loan_change(lender):
    lender.load()
    lender.client.change_loans([LoanChange(lender.portfolio, Action.REDEEM, "A")])
    ran = lender.run("load", lender.file(book_csv(loans=1)), "--portfolio", lender.portfolio, "--json")
    assert (ran.json["live_book"]["loans"], ran.json["live_book"]["balance"]) == (2, 310_000)
    lender.client.change_loans([LoanChange(lender.portfolio, Action.UPSERT, loan=NEW_LOAN)])
    undone = lender.run("undo", ran.json["version"], "--json")

    assert "The loan changes since then apply to it." in undone.err
    assert sorted(loan.loan_id for loan in lender.client.loans(lender.portfolio)) == ["B", "C", "D"]
    assert lender.valuation(undone.json["version"]).balance == 360_000


def test_a_book_that_was_undone_after_being_replaced_never_comes_back(lender):
    lender.load()
    wrong = lender.load(scale=1.1)
    latest = lender.load(scale=1.05)
    assert lender.valuation(lender.version_of("undo", wrong)).balance == 420_000
    assert lender.valuation(lender.version_of("undo", latest)).balance == 400_000


def test_a_removed_book_has_no_results_and_its_breach_ends_as_removed(lender):
    loaded = lender.load(scale=1.25)
    lender.apply_limit()
    events = lender.limit_events()
    removed = lender.version_of("remove", "book", lender.portfolio)

    assert [event.new_status for event in events.take(2)] == ["red", "removed"]
    assert lender.portfolio not in lender.client.portfolios()
    with pytest.raises(NotFoundError):
        lender.valuation(removed)
    assert lender.portfolio not in http_get(lender.system.ports[PROCESS], "/metrics").text
    assert lender.client.loan(lender.portfolio, "A", loaded).loan.balance == 112_500
    assert lender.valuation(lender.version_of("undo", removed)).balance == 500_000
    assert (events.next().corrects_version, lender.client.risk(lender.portfolio).limits[0].status) == (removed, "red")


def test_a_removed_limit_does_not_read_as_a_recovery(lender):
    lender.load(scale=1.25)
    lender.apply_limit()
    events = lender.limit_events()
    lender.run("remove", "limit", lender.portfolio)
    assert [(event.old_status, event.new_status) for event in events.take(2)] == [("green", "red"), ("red", "removed")]


def test_a_renamed_book_keeps_its_loan_changes_limits_and_settings(lender):
    old_name = lender.portfolio
    lender.version_of("load", lender.file(book_csv(scale=1.25)), "--portfolio", old_name, "--bands", "50,100")
    lender.apply_limit()
    lender.client.change_loans([LoanChange(old_name, Action.REDEEM, "B")])
    renamed = lender.version_of("rename", "book", old_name, "renamed")
    version = lender.client.change_loans([LoanChange("renamed", Action.UPSERT, loan=NEW_LOAN)])

    valuation = lender.client.valuation("renamed", version)
    assert (valuation.loans, valuation.balance, len(valuation.ltv_bands)) == (3, 412_500, 3)
    assert [limit.status for limit in lender.client.risk("renamed", version).limits] == ["red"]
    assert lender.valuation(renamed - 1).loans == 2
    with pytest.raises(NotFoundError):
        lender.client.change_loans([LoanChange(old_name, Action.REDEEM, "A")])
    with pytest.raises(InputError, match="not clear which book those changes would then be for"):
        lender.client.undo(renamed)


def test_the_only_book_of_a_renamed_portfolio_cannot_be_undone_first(lender):
    loaded = lender.load()
    renamed = lender.version_of("rename", "book", lender.portfolio, "second-name")
    assert f"because version {renamed} rests on it" in lender.run("undo", loaded).err
    assert lender.valuation(lender.version_of("undo", renamed)).loans == 3


def test_an_equity_release_book_is_listed_renamed_and_removed_like_any_other(lender):
    lender.run("apply", EXAMPLES / "basis.toml")
    lender.run("load", EXAMPLES / "equity-release.csv", "--portfolio", "lifetme", "--equity-release")
    assert "equity-release" in next(line for line in lender.run("get", "books").out.splitlines() if "lifetme" in line)
    assert "That is a book of equity-release loans." in lender.run("get", "valuation", "lifetme").err
    renamed = lender.version_of("rename", "book", "lifetme", "lifetime")
    removed = lender.version_of("remove", "book", "lifetime")
    assert lender.client.guarantees("lifetime", renamed).loans == 4
    with pytest.raises(NotFoundError):
        lender.client.guarantees("lifetime", removed)


def test_a_definition_goes_back_to_what_it_was_and_to_its_place(lender):
    first = lender.apply("[scenario.first]\nshock_pct = -10\n")
    lender.apply("[scenario.second]\nshock_pct = -20\n")
    changed = lender.apply("[scenario.first]\nshock_pct = -90\n")
    removed = lender.version_of("remove", "scenario", "first")
    lender.run("undo", removed)
    lender.run("undo", changed)
    version = lender.load()

    scenarios = lender.client.risk(lender.portfolio, version).scenarios
    assert [(scenario.name, scenario.worst.indexed_value) for scenario in scenarios] == [
        ("first", 540_000),
        ("second", 480_000),
    ]
    lender.run("undo", first)
    lender.run("undo", first + 1)
    assert lender.client.risk(lender.portfolio).scenarios == ()


def test_what_cannot_be_undone_says_what_to_do_instead(lender):
    loaded = lender.load()
    cut = lender.client.change_loans([LoanChange(lender.portfolio, Action.REDEEM, "A")])
    undo = lender.version_of("undo", loaded)
    for version, advice in (
        (1, "the day never goes back"),
        (cut, "Send the opposite changes"),
        (undo, "is itself an undo"),
        (loaded, f"already been undone, at version {undo}"),
        (undo + 1, f"The latest is {undo}"),
    ):
        ran = lender.run("undo", version)
        assert (ran.code, advice in ran.err) == (2, True), ran.err


def test_an_adopted_target_stands_and_is_flagged_if_its_figures_are_withdrawn(lender):
    def type_in(series, value):
        return lender.version_of("publish", "--series", series, "--period", "2011-12", "--value", value)

    lender.run("apply", "york")
    type_in("bcis", 324.1)
    type_in("land", 725_000)
    type_in("halifax", 531)
    unrelated = type_in("something-else", 1)
    wrong = type_in("halifax", 636.3)  # With these three figures, York's worked example gives 30%.
    review = lender.version_of("day", "2012-04-01")
    changes = Listener(lender.client.watch_targets(after=str(review)))
    assert lender.client.target("york", lender.version_of("undo", unrelated)).withdrawn_adoptions == ()
    target = lender.client.target("york", lender.version_of("undo", wrong))

    assert (target.adopted_pct, target.withdrawn_adoptions) == (30, (review,))
    assert (target.target_pct != 30, "figures_withdrawn" in target.flags) == (True, True)
    assert "figures_withdrawn" in lender.client.target_in_force("york", date(2012, 4, 1)).flags
    assert "figures_withdrawn" not in lender.client.target("york", review).flags
    seen = [(change.kind, change.cause, change.corrects_version, change.old_target_pct) for change in changes.take(2)]
    assert seen == [("adopted", "correction", wrong, 30), ("indicative", "correction", wrong, 30)]

    removed = lender.version_of("remove", "policy", "york")
    put_back = lender.client.target("york", lender.version_of("undo", removed))
    assert (put_back.adopted_pct, put_back.adopted_on, put_back.next_review) == (30, date(2012, 4, 1), date(2013, 4, 1))


def test_geography_can_be_undone(lender):
    lender.load()
    lender.client.publish(Submission((figures("ukhpi/E09000024/all", [100_000, 105_000], volumes=500),)))
    before = lender.valuation().indexed_value
    wrong = lender.version_of("publish", lender.file("pcds,laua\nSW19 3AA,E09000024\n", "postcodes.csv"))
    assert (before, lender.valuation(wrong).indexed_value) == (600_000, 605_000)
    assert lender.valuation(lender.version_of("undo", wrong)).indexed_value == 600_000


def test_a_close_works_wherever_a_version_does_and_keeps_its_book(lender):
    closed = lender.load()
    made = lender.run("close", "2020-02", "--day", "2020-02-29", "--json").json
    assert made["close"] == {"name": "2020-02", "version": closed, "day": "2020-02-29", "old_tapes": []}
    replaced = lender.load(scale=1.1)
    latest = lender.load(scale=1.05)
    lender.valuation(latest)
    pruned = [book["version"] for book in lender.run("prune", "--keep", 0, "--json").json["books"]]

    assert (replaced in pruned, closed in pruned) == (True, False)
    assert lender.run("get", "valuation", lender.portfolio, "--version", "2020-02", "--json").json["version"] == closed
    assert lender.run("get", "movement", lender.portfolio, "--from", "2020-02", "--json").json["from_version"] == closed
    assert sum(loan.balance for loan in lender.client.loans(lender.portfolio, "2020-02")) == 400_000
    assert next(lender.client.watch_valuation(lender.portfolio, "2020-02")).version == replaced
    address = f"/api/GetValuation?portfolio={lender.portfolio}&version=2020-02"
    assert json.loads(http_get(lender.system.ports[PROCESS], address).text)["valuation"]["balance"] == 400_000
    assert 'Did you mean "2020-02"?' in lender.run("get", "valuation", lender.portfolio, "--version", "2020-2").err
    assert "There is already a close" in lender.run("close", "2020-02").err
    assert "would be taken for a version" in lender.run("close", "2020").err
    assert "has been pruned" in lender.run("close", "too-late", "--version", replaced).err
    assert "which has been pruned" in lender.run("undo", latest).err
    lender.run("undo", made["version"])
    assert lender.client.closes() == []


def test_a_backup_keeps_undos_and_held_books(lender, brokers, tmp_path):
    lender.load()
    wrong = lender.publish(m01=95_000, m02=100_000, m03=105_000)
    lender.publish(m03=105_000, m04=110_000)
    lender.run("undo", lender.publish(m05=111_000))
    held = lender.client.load(lender.portfolio, lender.file(book_csv(scale=100)))
    lender.run("backup", tmp_path / "backup")
    lender.client.drop(held.id)

    with System(brokers, tmp_path) as restored:
        restored.run("restore", tmp_path / "backup")
        assert restored.run("undo", wrong).code == 0
        version = restored.run("releases", "accept", held.id, "--json").json["version"]
        restored.start("gateway+portfolio")
        valuation = restored.client.valuation(lender.portfolio, version)
        assert (valuation.balance, valuation.indexed_value) == (40_000_000, 660_000)
