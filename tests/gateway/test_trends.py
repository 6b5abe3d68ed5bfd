"""The trend, old tapes and books indexed back, on a running system. The figures are worked by hand.

London's prices are 400, 440 and 500 thousand in January, February and March 2020. Those of Wales are 200, 180 and 160.
"""

from datetime import UTC, date, datetime

import pandas as pd
import pytest

from housetick.client import Action, Client, Loan, LoanChange
from housetick.contracts.errors import AccessError, InputError, NotFoundError
from housetick.streaming.journal.entries import Definition
from housetick.streaming.journal.journal import Journal
from housetick.streaming.journal.snapshots import snapshot_by
from housetick.streaming.kafka import topics
from tests.support.markets import BOOK_CSV, BOOK_HEADER, INDEX_CSV, flat_basis, write
from tests.support.system import Listener, System, eventually, housetick, http_get

pytestmark = pytest.mark.filterwarnings("ignore::housetick.HousetickWarning")

PROCESS = "gateway+clock+portfolio+nneg"
JANUARY = BOOK_HEADER + "A,SW19 3AA,flat,200000,2020-01-15,120000\n"
FEBRUARY = BOOK_HEADER + "A,SW19 3AA,flat,200000,2020-01-15,110000\nB,CF10 1AA,terraced,100000,2020-01-20,95000\n"
FEBRUARYS_FIGURES = {
    "loans": 2,
    "balance": 205_000,
    "indexed_value": 220_000 + 90_000,
    "weighted_ltv_pct": pytest.approx(100 * (110_000 * 110 / 220 + 95_000 * 95 / 90) / 205_000),
    "negative_equity_loans": 1,
    "negative_equity_balance": 95_000,
    # After a fall of a half, the homes fetch 110,000 and 45,000. Only B is short, and a tenth of loans default.
    "expected_loss": 5000,
    "limits_in_breach": 1,
}
EQUITY_RELEASE = (
    "loan_id,postcode,valuation,valuation_date,balance,rate_pct,born_1,sex_1\n"
    "E,SW19 3AA,200000,2020-01-15,150000,6,1945-01-01,female\n"
)
DEFINITIONS = f"""
[scenario.slump]
shock_pct = -50
default_pct = 10
weight_pct = 100

[limit.high]
kind = "above_ltv"
ltv_pct = 100
amber_pct = 30
red_pct = 90

{flat_basis(dated="2020-01-31")}
"""


def set_up(system, client):
    client.set_day("2020-04-30")
    client.publish_files(write(system.folder, "index.csv", INDEX_CSV))
    client.apply(write(system.folder, "definitions.toml", DEFINITIONS))


@pytest.fixture(scope="module")
def live(brokers, tmp_path_factory):
    """A book of more than one loan is split into shards here. `client` and `run` have a token with no limits."""
    folder = tmp_path_factory.mktemp("trends")
    file = folder / "tokens.toml"
    limits = {"maker": (), "checker": (), "limited": ("--portfolio", "ours")}
    tokens = {
        name: housetick("token", name, "--file", file, "--role", "write", *flags).out.strip()
        for name, flags in limits.items()
    }
    with System(brokers, folder, tokens=file, small_book_loans=1) as system:
        system.start(PROCESS)
        system.client.close()
        system.client, system.checker, system.limited = (
            Client(system.settings.gateway, token=token, timeout=90) for token in tokens.values()
        )
        system.env["HOUSETICK_TOKEN"] = tokens["maker"]
        set_up(system, system.client)
        yield system


def load(system, portfolio, text, client=None, **options):
    return (client or system.client).load(portfolio, write(system.folder, "tape.csv", text), **options)


def revise_february(client, london):
    row = pd.DataFrame({"Date": ["2020-02-01"], "AreaCode": ["E12000007"], "AveragePrice": [london]})
    return client.publish_files(row).version


def test_old_tapes_in_any_order_and_a_close_make_a_trend_that_nothing_later_moves(live):
    client = live.client
    load(live, "main", BOOK_CSV)
    closed = client.make_close("April").close.version
    february = load(live, "main", FEBRUARY, for_close="2020-02").version
    january = load(live, "main", JANUARY, for_close="2020-01", cut_off="2020-01-30").version

    trend = client.trend("main")
    assert [(row.close, str(row.day), row.version, row.origin, row.as_at) for row in trend.rows] == [
        ("2020-01", "2020-01-30", january, "old-tape", "2020-01"),
        ("2020-02", "2020-02-29", february, "old-tape", "2020-02"),
        ("April", "2020-04-30", closed, "reported", "2020-03"),
    ]
    assert trend.figures_in(trend.rows[1]) == FEBRUARYS_FIGURES
    assert [record["indexed_value"] for record in trend.records()] == [200_000, 310_000, 830_000]
    assert client.trend("main", "2020-02").rows == trend.rows[:2]
    assert client.trend("main", "April", with_present=True).rows == trend.rows

    revision = revise_february(client, 450_000)
    client.change_loans([LoanChange("main", Action.REDEEM, "A")])
    client.rename_book("main", "prime")
    later = client.trend("prime", with_present=True)
    assert later.rows[:-1] == trend.rows
    assert later.figures_in(later.rows[-1])["indexed_value"] == pytest.approx(80_000 + 440_000 * 500 / 450, abs=0.01)
    assert client.valuation("main", "2020-02").indexed_value == 310_000
    client.undo(revision)

    shown = live.run("get", "trend", "prime", "--out", live.folder / "trend.csv")
    assert "Worked out later from an old tape" in shown.out
    assert "known when the tape was loaded" in shown.err
    assert list(pd.read_csv(live.folder / "trend.csv")["balance"]) == [120_000, 205_000, 590_000]
    assert live.run("get", "trend", "prime", "--json").json["rows"] == trend.records()


def test_an_old_tape_leaves_the_live_book_alone(live):
    client = live.client
    version = load(live, "calm", BOOK_CSV, cut_off="2020-04-29").version
    before = (client.valuation("calm"), client.risk("calm"), client.books(), list(client.loans("calm")))
    valuations = Listener(client.watch_valuation("calm", version))
    receipt = load(live, "calm", FEBRUARY, for_close="2020-02")
    assert (receipt.verdict, receipt.notes) == ("applied", ())
    assert (client.valuation("calm"), client.risk("calm"), client.books(), list(client.loans("calm"))) == before

    the_latest = (
        client.status().version,
        client.version_at(datetime.now(UTC).isoformat()),
        client.set_day("2020-04-30"),
        client.apply(live.folder / "definitions.toml").version,
        client.publish_files(live.folder / "index.csv").version,
        client.slice("calm").version,
        client.make_close("calm").close.version,
    )
    assert set(the_latest) == {version}
    client.undo(receipt.version)
    changed_at = client.change_loans([LoanChange("calm", Action.REDEEM, "A")])
    assert valuations.next().version == changed_at
    assert client.risk("calm").sequence == before[1].sequence


def test_the_name_of_an_old_close_works_wherever_a_version_does(live):
    client = live.client
    load(live, "named", BOOK_CSV)
    version = load(live, "named", FEBRUARY, for_close="2020-02").version
    client.change_loans([LoanChange("named", Action.REDEEM, "B")])

    valuation = live.run("get", "valuation", "named", "--version", "2020-02", "--json").json
    assert (valuation["version"], valuation["as_at"], valuation["indexed_value"]) == (version, "2020-02", 310_000)
    assert "not reported at the time" in valuation["notes"][0]
    risk = client.risk("named", "2020-02")
    assert (risk.ages_at, risk.expected_loss) == ("2020-02", 5000)
    assert client.loan("named", "B", "2020-02").loan.indexed_value == 90_000
    assert [loan.loan_id for loan in client.loans("named", "2020-02", where="ltv_pct > 100")] == ["B"]
    assert [row["balance"] for row in client.slice("named", "2020-02", by="region").records()] == [110_000, 95_000]
    sources = [(source.kind, source.version) for source in client.sources("named", "2020-02")]
    assert ("book", version) in sources
    assert "loan changes" not in dict(sources)
    assert client.movement("named", "2020-02").change == (250_000 + 500_000) - 310_000
    load(live, "named", JANUARY, for_close="2020-01")
    assert client.movement("named", "2020-01", "2020-02").change == 310_000 - 200_000

    query = {"portfolio": "named", "version": "2020-02"}
    headers = {"Authorization": f"Bearer {live.env['HOUSETICK_TOKEN']}"}
    on_the_desk = http_get(live.ports[PROCESS], "/api/GetValuation", params=query, headers=headers).json()
    assert on_the_desk["valuation"]["balance"] == 205_000
    assert f"named (version {version})" in live.run("get", "closes").out
    item, _later = client.history(kinds="old-tape", portfolio="named")
    assert (item.version, item.who, item.source) == (version, "maker", "tape.csv")


def test_each_book_of_a_close_keeps_the_prices_known_when_its_own_tape_was_loaded(live):
    client = live.client
    options = {"for_close": "winter", "cut_off": "2020-02-29"}
    load(live, "absent", BOOK_CSV)
    first = load(live, "first", FEBRUARY, **options).version
    revision = revise_february(client, 450_000)
    second = load(live, "second", FEBRUARY, **options).version
    client.undo(revision)
    assert client.valuation("second", "winter").indexed_value == 225_000 + 90_000
    for version in ("winter", first, second):
        assert client.valuation("first", version).indexed_value == 310_000
    assert [book.portfolio for book in client.books("winter")] == ["first", "second"]
    with pytest.raises(NotFoundError, match='"winter" has no old tape of "absent"'):
        client.valuation("absent", "winter")

    client.undo(first)
    with pytest.raises(NotFoundError, match='no old tape of "first"'):
        client.valuation("first", "winter")
    load(live, "first", JANUARY, **options)
    assert client.valuation("first", "winter").balance == 120_000


def test_an_old_equity_release_tape_is_priced_on_its_own_day_as_the_file_command_prices_it(live):
    client = live.client
    load(live, "lifetime", EQUITY_RELEASE, equity_release=True)
    load(live, "lifetime", EQUITY_RELEASE, equity_release=True, for_close="2020-02")
    files = ("--index", live.folder / "index.csv", "--basis", live.folder / "definitions.toml")
    when = ("--on", "2020-02-29", "--as-at", "2020-02", "--equity-release")
    (from_files,) = housetick("slice", live.folder / "tape.csv", *files, *when, "--json").json["rows"]

    guarantees = client.guarantees("lifetime", "2020-02")
    assert (guarantees.footing.day, guarantees.balance) == (date(2020, 2, 29), 150_000)
    assert client.guarantee("lifetime", "E", "2020-02").footing.day == date(2020, 2, 29)
    old, present = client.trend("lifetime", with_present=True).records()
    assert (old["basis"], old["indexed_value"], present["indexed_value"]) == ("flat", 220_000, 250_000)
    assert old["guarantee_cost"] == guarantees.guarantee_cost == from_files["guarantee_cost"] > 0
    back = client.indexed_back("lifetime", months=3)
    assert [record["indexed_value"] for record in back.records()] == [200_000, 220_000, 250_000]


@pytest.mark.parametrize(
    ("options", "error"),
    [
        (("--for-close", "2020-04"), "is of 2020-04-30, and the system's day is 2020-04-30"),
        (("--for-close", "spring"), "Give its day with --cut-off"),
        (("--for-close", "2020-01", "--cut-off", "2020-02-29"), 'the close "2020-01" is of 2020-01'),
        (("--for-close", "2019-12"), "There are no house prices for 2019-12"),
        (("--for-close", "202002"), "would be taken for a version"),
        (("--for-close", ""), "cannot name a close"),
        (("--for-close", "2020-02", "--bands", "50,80"), "--bands would change the live book's settings"),
        (("--for-close", "2020-02", "--expect-loans", "3"), "does not match its control totals"),
    ],
)
def test_a_mistaken_load_is_refused_and_changes_nothing(live, options, error):
    (last,) = live.client.history(last=1)
    ran = live.run("load", write(live.folder, "tape.csv", FEBRUARY), "--portfolio", "refused", *options)
    assert ran.code == 2
    assert error in ran.err
    assert list(live.client.history(last=1)) == [last]


def test_an_old_tape_can_join_a_close_but_never_replaces_what_it_reported(live):
    client = live.client
    load(live, "reported", BOOK_CSV)
    client.make_close("March", day="2020-03-31")
    with pytest.raises(InputError, match='already reports "reported"'):
        load(live, "reported", FEBRUARY, for_close="March", cut_off="2020-03-31")
    load(live, "acquired", FEBRUARY, for_close="March", cut_off="2020-03-31")
    assert [client.valuation(name, "March").indexed_value for name in ("reported", "acquired")] == [830_000, 330_000]


def test_a_book_with_no_value_has_no_figures_and_not_zeros(live):
    load(live, "unvalued", BOOK_HEADER + "A,SW19 3AA,flat,,,120000\n")
    live.client.make_close("blank")
    (record,) = live.client.trend("unvalued").records()
    assert {name for name in FEBRUARYS_FIGURES if record[name] is not None} == {"loans", "balance"}
    assert "no value" in record["notes"]


def test_a_loss_and_a_limit_that_were_not_measured_are_not_zeros(live):
    unmeasured = """
        [scenario.slump]
        shock_pct = -50
        weight_pct = 100

        [limit.high]
        kind = "concentration"
        where = "Channel = Broker"
        amber_pct = 30
        red_pct = 90
    """
    version = live.client.apply(write(live.folder, "unmeasured.toml", unmeasured)).version
    try:
        load(live, "unmeasured", FEBRUARY)
        live.client.make_close("gaps")
        load(live, "unmeasured", FEBRUARY, for_close="2020-02")
        old_tape, reported = live.client.trend("unmeasured").records()
    finally:
        live.client.undo(version)
    for record in (old_tape, reported):
        assert (record["expected_loss"], record["limits_in_breach"]) == (None, None)
        assert "Loans of £205,000.00 have no probability of default" in record["notes"]
        assert "not measured, and may have been in breach: high." in record["notes"]


def test_a_close_at_which_the_book_had_failed_has_no_figures_and_spoils_no_other(live):
    client = live.client
    load(live, "failing", BOOK_CSV)
    client.make_close("sound")
    unreadable = Definition(kind="scenario", name="unreadable", body='{"shock_pct": "x"}')
    failed_at = live.on_bus(lambda bus: Journal(bus).append(unreadable))
    client.make_close("unsound")
    client.undo(failed_at)
    sound, unsound = client.trend("failing").records()
    assert sound["balance"] == 590_000
    assert [unsound[name] for name in FEBRUARYS_FIGURES] == [None] * len(FEBRUARYS_FIGURES)
    assert f"failed at version {failed_at}" in unsound["notes"]


def test_a_tape_with_valuations_after_its_day_is_warned_of(live):
    receipt = load(live, "doubtful", BOOK_CSV, for_close="2020-01", dry_run=True)
    assert any("a valuation of 2020-02-01, after its day" in note for note in receipt.notes)
    with pytest.raises(NotFoundError):
        live.client.trend("doubtful")


def test_controls_hold_an_old_tape_for_a_second_person_and_do_not_compare_it_with_the_live_book(live):
    client = live.client
    load(live, "guarded", BOOK_CSV, cut_off="2020-04-29")
    keys = "balance_change_pct = 1\nhold_older_tapes = true\nneeds_control_totals = true\nsecond_person = true"
    client.apply(write(live.folder, "controls.toml", f'[controls.strict]\nportfolios = ["guarded"]\n{keys}'))
    assert load(live, "guarded", JANUARY, for_close="2020-01", expect_loans=1).verdict == "applied"
    held = load(live, "guarded", FEBRUARY, for_close="2020-02")
    assert (held.verdict, len(client.trend("guarded").rows)) == ("held", 1)
    with pytest.raises(AccessError, match="need a second person"):
        client.accept(held.id)
    load(live, "guarded", BOOK_CSV, expect_loans=3)
    assert client.accept(held.id, dry_run=True).effects == ()
    accepted = live.checker.accept(held.id)
    assert [record["balance"] for record in client.trend("guarded").records()] == [120_000, 205_000]
    assert client.undo(accepted.version).verdict == "held"


def test_a_limited_token_has_only_its_own_old_tapes(live):
    limited = live.limited
    options = {"for_close": "shared", "cut_off": "2020-02-29"}
    load(live, "ours", FEBRUARY, limited, **options)
    theirs = load(live, "theirs", JANUARY, **options).version
    listed = {close.name: [tape.portfolio for tape in close.old_tapes] for close in limited.closes()}
    assert {name: portfolios for name, portfolios in listed.items() if portfolios} == {"shared": ["ours"]}
    assert [book.portfolio for book in limited.books("shared")] == ["ours"]
    assert {item.subject for item in limited.history(kinds="old-tape")} == {"ours"}
    assert limited.trend("ours").records()[0]["balance"] == 205_000
    for refused in (
        lambda: limited.trend("theirs"),
        lambda: limited.indexed_back("theirs"),
        lambda: limited.undo(theirs),
        lambda: load(live, "theirs", JANUARY, limited, for_close="2020-01"),
    ):
        with pytest.raises(AccessError):
            refused()


def test_todays_loans_indexed_back_are_labelled_and_are_the_file_commands(live):
    load(live, "back", JANUARY, for_close="2020-01")
    load(live, "back", BOOK_CSV)
    at_the_closes = live.run("get", "trend", "back", "--indexed-back", "--json").json
    assert "not what the book was" in at_the_closes["label"]
    values = {row["as_at"]: row["indexed_value"] for row in at_the_closes["rows"]}
    assert values == {"2020-01": 700_000, "2020-03": 830_000}

    files = (live.folder / "tape.csv", "--index", live.folder / "index.csv")
    from_files = housetick("indexed-back", *files, "--months", 4, "--json").json
    assert live.client.indexed_back("back", months=4).records() == from_files["rows"]
    for noun, *more in (["valuation"], ["risk"], ["slice"], ["loans"], ["loan", "A"]):
        earlier = live.run("get", noun, "back", *more, "--as-at", "2020-02")
        assert "not what the book was" in earlier.out + earlier.err
        latest = live.run("get", noun, "back", *more)
        assert "not what the book was" not in latest.out + latest.err


def test_the_trend_survives_pruning_thinning_snapshots_and_a_restore(system, brokers, tmp_path):
    client = system.client
    system.start("gateway+clock+portfolio", HOUSETICK_THIN_AFTER_DAYS="30")
    set_up(system, client)
    load(system, "main", JANUARY)
    mistake = load(system, "main", FEBRUARY, for_close="2020-01").version
    client.undo(mistake)
    load(system, "main", FEBRUARY, for_close="2020-02")
    load(system, "main", BOOK_CSV)
    loans = [Loan("D", balance, 100_000, date(2020, 3, 1), "E1 6AN") for balance in (10_000, 20_000, 30_000, 40_000)]
    versions = [client.change_loans([LoanChange("main", Action.UPSERT, loan=loan)] * 10) for loan in loans]
    client.make_close("2020-04", versions[1])
    client.set_day("2020-05-01")
    client.valuation("main", client.set_day("2020-07-01"))
    eventually(lambda: system.on_bus(lambda bus: bus.start_offset(topics.results("portfolio"))))
    assert system.on_bus(snapshot_by)
    assert mistake in [book.version for book in client.prune(keep=0)]

    assert system.run("backup", tmp_path / "backup").code == 0
    with System(brokers, tmp_path) as restored:
        assert restored.run("restore", tmp_path / "backup").code == 0
        restored.start("gateway+clock+portfolio")
        trend = restored.client.trend("main")
        assert trend == client.trend("main")
    assert trend.figures_in(trend.rows[0]) == FEBRUARYS_FIGURES
    assert [record["balance"] for record in trend.records()] == [205_000, 590_000 + 20_000]
