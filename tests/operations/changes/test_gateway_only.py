"""People who have a token and no route to Kafka: what they can do, what is held, and what the history says."""

import csv
import hashlib
import io
import shutil
import threading
from contextlib import chdir
from dataclasses import replace
from datetime import date
from itertools import chain

import grpc
import pandas as pd
import polars as pl
import pytest

from housetick.client import Action, AsyncClient, Client, Loan, LoanChange, Submission
from housetick.client.uploads import sending_book
from housetick.contracts.changes import LoadOrder
from housetick.contracts.choices import Feed
from housetick.contracts.errors import AccessError, InputError
from housetick.contracts.settings import local_user
from housetick.processors.portfolio.operations.load import upload_of
from housetick.readers.tables import open_bytes
from housetick.readers.tapes.tape import read_tape
from housetick.streaming.kafka import topics
from housetick.v1 import changes_pb2, changes_pb2_grpc, market_pb2, portfolio_pb2, portfolio_pb2_grpc
from tests.support.changes import LIMIT, book_csv, index_csv
from tests.support.kafka import free_ports
from tests.support.manual import REAL, commands
from tests.support.markets import figures, write
from tests.support.paths import EXAMPLES, ROOT
from tests.support.system import System, eventually, housetick, http_get

PROCESS = "gateway+clock+portfolio"
LOAN = Loan("D", 50_000, 100_000, date(2020, 1, 15), "SW19 3AA")
ROLES = {
    "maker": ("--role", "write"),
    "checker": ("--role", "write"),
    "reader": (),
    "limited": ("--role", "write", "--portfolio", "ours"),
}

pytestmark = pytest.mark.filterwarnings("ignore::housetick.HousetickWarning")


class Person:
    def __init__(self, system, token):
        self.client = Client(system.settings.gateway, token=token, timeout=90)
        self.metadata = [("authorization", f"Bearer {token}")]
        self.env = {
            "HOUSETICK_GATEWAY": system.settings.gateway,
            "HOUSETICK_TOKEN": token,
            "HOUSETICK_BROKERS": f"127.0.0.1:{free_ports(1)}",
        }

    def run(self, *arguments):
        return housetick(*arguments, env=self.env)


def system_with_people(brokers, folder):
    file = folder / "tokens.toml"
    tokens = {name: housetick("token", name, "--file", file, *flags).out.strip() for name, flags in ROLES.items()}
    system = System(brokers, folder, tokens=file)
    system.tokens = tokens
    for name, token in tokens.items():
        setattr(system, name, Person(system, token))
    return system


@pytest.fixture(scope="module")
def live(brokers, tmp_path_factory):
    with system_with_people(brokers, tmp_path_factory.mktemp("people")) as system:
        system.start(PROCESS)
        system.maker.client.publish(write(system.folder, "prices.csv", index_csv(m01=100_000, m02=100_000)))
        yield system


@pytest.fixture
def tape(tmp_path):
    return lambda **changes: write(tmp_path, "book.csv", book_csv(**changes))


@pytest.fixture
def controls(live, tmp_path):
    """Applies controls, and takes them away after the test, with whatever it has left held."""

    def apply(text):
        assert live.maker.run("apply", write(tmp_path, "controls.toml", f"[controls.test]\n{text}")).code == 0

    yield apply
    for held in live.maker.client.releases(only_held=True).releases:
        live.maker.client.drop(held.id)
    removal = live.maker.client.remove("controls", "test")
    if removal.verdict == "held":
        live.checker.client.accept(removal.id)


def topic_names(system):
    """The topics of short cuts are left out, because services make them in the background whenever they fall due."""
    names = system.on_bus(lambda bus: bus.topic_names())
    return [name for name in names if not name.startswith(("snapshots", "index.", "checkpoints"))]


def test_the_tutorial_runs_and_the_real_mistakes_are_stopped(brokers, data, tmp_path):
    shutil.copytree(EXAMPLES, tmp_path / "examples")
    for name in ("book.csv", "UK-HPI-full-file.csv", "postcodes.csv"):
        (tmp_path / name).symlink_to(data / REAL[name])
    with system_with_people(brokers, tmp_path) as system, chdir(tmp_path):
        system.start(PROCESS)
        maker = system.maker
        for _program, *words in commands(ROOT / "docs/own-data.md"):
            assert (ran := maker.run(*words)).code == 0, f"{words}: {ran.err}"
        good = maker.client.valuation("main")

        book = pd.read_csv("book.csv", dtype={"loan_id": str})
        mistakes = (
            book.assign(balance=book.balance * 100).query("balance < 1e9"),
            book.assign(balance=book.balance / 1000),
            book[::10],
        )
        assert [maker.client.load("main", mistake).verdict for mistake in mistakes] == ["held"] * 3
        assert maker.run("load", "book.csv", "--portfolio", "mian").code == 2
        prices = pd.read_csv(data / REAL["UK-HPI-full-file.csv"], dtype=str)
        in_last_month = prices["Date"] == prices["Date"].iloc[-1]
        for column in prices.columns[prices.columns.str.endswith("Price")]:
            prices.loc[in_last_month, column] = (prices.loc[in_last_month, column].astype(float) * 0.7).map(str)
        prices.to_csv("lower.csv", index=False)
        assert "No real market moves so fast." in maker.run("publish", "lower.csv").err
        assert {"Releases held: 1.", "Books and other changes held: 4."} <= set(maker.client.status().problems)
        assert maker.client.valuation("main").indexed_value == good.indexed_value

        (release,) = (held for held in maker.client.releases(only_held=True).releases if held.feed)
        accepted = maker.client.accept(release.id).version
        assert maker.client.valuation("main", accepted).indexed_value < 0.75 * good.indexed_value
        restored = maker.client.valuation("main", maker.client.undo(accepted).version)
        assert (restored.indexed_value, restored.regions) == (good.indexed_value, good.regions)


def test_a_load_is_printed_beside_the_live_book_and_what_is_odd_is_warned_of(live, tape):
    live.maker.run("load", tape(cut_off="2020-02-29"), "--portfolio", "main")
    ran = live.maker.run("load", tape(loans=1, cut_off="31/01/2020"), "--portfolio", "main")

    # The weighted LTV is (90 x 90% + 110 x 55% + 200 x 66.67%) / 400.
    assert [line.split()[-2:] for line in ran.out.splitlines()[2:6]] == [
        ["3", "1"],
        ["400,000.00", "90,000.00"],
        ["68.71%", "90.00%"],
        ["2020-02-29", "2020-01-31"],
    ]
    assert ran.code == 0
    assert "Its number of loans is 1, and the live book's is 3." in ran.err
    assert "Its cut-off date is 2020-01-31, and the live book's is 2020-02-29." in ran.err
    assert 'its name is close to "main"' in live.maker.run("load", tape(), "--portfolio", "mian").err


@pytest.mark.parametrize("scale", [100, 0.001])
def test_a_tape_in_other_units_is_held_and_dropping_it_leaves_no_loans(live, tape, scale):
    live.maker.run("load", tape(), "--portfolio", "units")
    topics_before = topic_names(live)
    ran = live.maker.run("load", tape(scale=scale), "--portfolio", "units")
    (held,) = live.maker.run("releases", "list", "--held", "--json").json["releases"]

    assert (ran.code, f"housetick releases accept {held['id']}" in ran.err, held["who"]) == (2, True, "maker")
    assert live.maker.client.valuation("units").balance == 400_000
    assert live.maker.run("releases", "drop", held["id"]).code == 0
    eventually(lambda: topic_names(live) == topics_before)


def test_a_program_that_knows_nothing_of_holds_gets_an_error(live):
    with pytest.raises(InputError, match="no real book has") as raised:
        live.maker.client.load_book("records", [Loan("A", 9_000_000, 100_000, date(2020, 1, 15))])
    live.maker.client.drop(str(raised.value).split()[-1].strip("`."))


def test_control_totals_must_match_to_the_penny(live, tape):
    load = ("load", tape(), "--portfolio", "totals", "--expect-loans", 3, "--expect-balance")
    assert "Its balance is £400,000.00, and £400,000.01 was expected." in live.maker.run(*load, 400_000.01).err
    assert "totals" not in live.maker.client.portfolios()
    assert live.maker.run(*load, 400_000).code == 0


def test_a_dry_run_of_a_load_gives_its_effect_on_limits(live, tape, tmp_path):
    live.maker.run("apply", write(tmp_path, "limit.toml", LIMIT + 'portfolios = ["dry"]\n'))
    version = live.maker.run("load", tape(), "--portfolio", "dry", "--json").json["version"]
    topics_before = topic_names(live)
    said = live.maker.run("load", tape(scale=1.25), "--portfolio", "dry", "--dry-run", "--json").json

    effects = {effect["figure"]: (effect["before"], effect["after"]) for effect in said["effects"]}
    assert (effects["high: status"], effects["high: value_pct"]) == (("green", "red"), (22.5, 72.5))
    assert [event["new_status"] for event in said["events"]] == ["red"]
    assert (live.maker.client.status().version, topic_names(live)) == (version, topics_before)


def test_controls_hold_what_would_only_be_warned_of_and_only_where_they_apply(live, tape, controls):
    for name in ("strict", "loose"):
        live.maker.client.load(name, tape(cut_off="2020-02-29"))
    controls('portfolios = ["strict"]\nfeeds = ["rates"]\nhold_older_tapes = true\nrate_move_points = 1\n')

    verdicts = [live.maker.client.load(name, tape(cut_off="2020-01-31")).verdict for name in ("strict", "loose")]
    assert verdicts == ["held", "applied"]
    rates = [Submission((figures("bank-rate", values),), feed=Feed.RATES) for values in ([4, 5], [4, 5, 6.5])]
    assert [live.maker.client.publish(submission).verdict for submission in rates] == ["released", "held"]


def test_a_held_book_cannot_replace_one_that_was_loaded_after_it(live, tape):
    held = live.maker.client.load("overtaken", tape(scale=100))
    later = live.maker.client.load("overtaken", tape())
    with pytest.raises(InputError, match=f"version {later.version} is the mortgage book"):
        live.maker.client.accept(held.id)
    live.maker.client.drop(held.id)


def test_nobody_can_approve_their_own_change(live, tape, controls, tmp_path):
    maker, checker = live.maker.client, live.checker.client
    first = maker.load("approved", tape()).version
    controls("hold_everything = true\n")
    changes = [
        lambda: maker.load("approved", tape(scale=1.1)),
        lambda: maker.publish_files(write(tmp_path, "march.csv", index_csv(m03=101_000))),
        lambda: maker.apply(write(tmp_path, "scenario.toml", "[scenario.fall]\nshock_pct = -10\n")),
        lambda: maker.undo(first),
        lambda: maker.rename_book("approved", "agreed"),
    ]
    for change in changes:
        held = change()
        with pytest.raises(AccessError, match="need a second person"):
            maker.accept(held.id)
        version = checker.accept(held.id, reason="Checked.").version
        (item,) = maker.history(after_version=version - 1, version=version)
        assert (item.who, item.proposed_by, item.reason) == ("checker", "maker", "Checked.")
    assert maker.valuation("agreed", version).indexed_value == 606_000

    held_undo = maker.undo(next(item.version for item in maker.history(kinds="release") if item.source == "march.csv"))
    assert maker.valuation("agreed", checker.accept(held_undo.id).version).indexed_value == 600_000


def test_a_second_person_cannot_be_got_round(live, tape, controls):
    maker = live.maker.client
    loaded = maker.load("guarded", tape()).version
    controls('portfolios = ["guarded"]\nsecond_person = true\nloans_change_pct = 20\n')
    applied = maker.status().version

    assert maker.load("guarded", tape(scale=1.01)).verdict == "applied"
    ways_round = (
        maker.remove("controls", "test"),
        maker.undo(applied),
        maker.undo(loaded),
        maker.remove("book", "guarded"),
        maker.rename_book("guarded", "unguarded"),
        maker.load("guarded", tape(loans=1)),
    )
    for receipt in ways_round:
        with pytest.raises(AccessError, match="need a second person"):
            maker.accept(receipt.id)


def test_a_limited_token_cannot_undo_approve_or_read_the_history_of_anothers_book(live, tape, tmp_path):
    limited = live.limited.client
    theirs = live.maker.client.load("theirs", tape()).version
    held = live.maker.client.load("theirs", tape(scale=100))
    live.maker.client.change_loans([LoanChange("theirs", Action.UPSERT, loan=LOAN)])
    limit = live.maker.client.apply(write(tmp_path, "limit.toml", LIMIT + 'portfolios = ["theirs"]\n')).version
    ours = limited.load("ours", tape())
    refused = (
        lambda: limited.undo(theirs),
        lambda: limited.undo(theirs, dry_run=True),
        lambda: limited.undo(1),
        lambda: limited.undo(limit),
        lambda: limited.accept(held.id),
        lambda: limited.drop(held.id),
        lambda: limited.remove("book", "theirs"),
        lambda: limited.rename_book("ours", "yours"),
        lambda: limited.apply("york"),
        lambda: list(limited.history(portfolio="theirs")),
        lambda: live.reader.client.undo(ours.version),
    )
    for attempt in refused:
        with pytest.raises(AccessError):
            attempt()

    seen = str([*limited.history(), limited.releases(), limited.books(), limited.status(), ours])
    assert ("theirs" in seen, "ours" in seen, limited.status().held_changes) == (False, True, 0)
    assert limited.undo(ours.version).verdict == "applied"
    live.maker.client.drop(held.id)


def test_the_history_says_who_when_why_and_from_which_file(live, tape):
    file = tape()
    live.maker.run("load", file, "--portfolio", "told", "--reason", "=October's tape")
    live.checker.client.change_loans([LoanChange("told", Action.UPSERT, loan=LOAN)], reason="A completion.")
    with grpc.insecure_channel(live.settings.gateway) as channel:
        request = portfolio_pb2.LoadBookRequest(
            portfolio="told",
            loans=[portfolio_pb2.Loan(loan_id="A", balance=1)],
            last=True,
            reason="By gRPC.",
            file=market_pb2.SourceFile(name="core.dat", sha256="ab" * 32),
        )
        portfolio_pb2_grpc.PortfolioServiceStub(channel).LoadBook(iter([request]), metadata=live.checker.metadata)
    # This command is given only Kafka's address, as a script from before the gateway could do everything would be.
    only_kafka = {name: live.env[name] for name in ("HOUSETICK_BROKERS", "HOUSETICK_PREFIX")}
    assert housetick("remove", "book", "told", env=only_kafka).code == 0

    rows = list(csv.DictReader(io.StringIO(live.reader.run("history", "--portfolio", "told", "--csv").out)))
    assert [(row["kind"], row["who"], row["who_kind"], row["reason"], row["source"]) for row in rows] == [
        ("book", "maker", "token", "'=October's tape", "book.csv"),
        ("loan-changes", "checker", "token", "A completion.", ""),
        ("book", "checker", "token", "By gRPC.", "core.dat"),
        ("removal", local_user(), "user", "", ""),
    ]
    assert (rows[0]["sha256"], rows[2]["sha256"]) == (hashlib.sha256(file.read_bytes()).hexdigest(), "ab" * 32)

    def versions(*filters):
        found = live.reader.run("history", "--portfolio", "told", *filters, "--json").json["history"]
        return [str(item["version"]) for item in found]

    assert versions("--who", "checker", "--kind", "book") == [rows[2]["version"]]
    assert versions("--last", 2) == versions("--from", rows[1]["version"]) == [row["version"] for row in rows[2:]]
    assert (len(versions("--since", "2020-01-01")), versions("--until", "2020-01-01")) == (4, [])


def test_every_other_command_works_through_the_gateway(live, tmp_path):
    live.send(topics.LOAN_CHANGES, b"not a loan change")
    (letter,) = eventually(lambda: live.maker.run("dead-letters", "list", "--json").json["dead_letters"])
    history = write(tmp_path, "costs.csv", "period,build-cost\n2020-01,100\n2020-02,101\n")
    for arguments in (
        ("dead-letters", "drop", letter["id"]),
        ("day", "2019-12-31"),
        ("replay", history, "--from", "2020-01"),
        ("close", "year-end"),
        ("get", "closes"),
        ("prune", "--keep", 1),
    ):
        assert (ran := live.maker.run(*arguments)).code == 0, ran.err
    status = live.maker.client.status()
    assert (status.day, status.dead_letters) == (date(2020, 3, 1), 0)
    assert [observation.value for observation in live.maker.client.observations("build-cost")] == [100, 101]


async def test_the_clients_take_a_path_or_a_data_frame(live, tape):
    frame = pd.read_csv(tape())
    client = live.maker.client
    for book in (tape(), str(tape()), frame, pl.read_csv(tape())):
        assert client.valuation("frames", client.load_book("frames", book)).balance == 400_000
    costs = pd.DataFrame({"period": ["2020-01"], "land-value": [5.0]})
    assert client.publish(costs).verdict == "released"
    with pytest.raises(InputError, match="not a dict"):
        client.load_book("frames", [{"loan_id": "A"}])
    with pytest.raises(ZeroDivisionError):
        client.load_book("frames", (Loan("A", 1 / zero) for zero in [0]))
    async with AsyncClient(live.settings.gateway, token=live.tokens["maker"]) as asynchronous:
        receipt = await asynchronous.load("frames", frame.head(2), expect_loans=2)
        await asynchronous.make_close("frames")
        assert {loan.loan_id async for loan in asynchronous.loans("frames", "frames")} == {"A", "B"}
        assert (receipt.live_book.loans, receipt.book.loans) == (3, 2)


def messages_of_an_upload(change_loans=lambda loans: loans):
    read = read_tape(open_bytes(book_csv().encode(), "book.csv"))
    steps = sending_book(LoadOrder(portfolio="upload"), "mortgage", upload_of, dry_run=False, reason="")
    next(steps)
    steps.send(changes_pb2.BeginLoadResponse(day="2020-01-01"))
    return list(steps.send(upload_of(replace(read, loans=change_loans(read.loans)))).request)


def test_an_upload_that_is_cut_off_leaves_nothing_behind(live):
    before = (live.maker.client.status().version, topic_names(live))
    *all_but_the_last, _last = messages_of_an_upload()
    sent, finished = threading.Event(), threading.Event()

    def then_hang():
        sent.set()
        finished.wait(90)
        yield from ()

    def counts_of_finished_uploads():
        headers = {"Authorization": live.reader.metadata[0][1]}
        text = http_get(live.ports[PROCESS], "/metrics", headers=headers).text
        return [line for line in text.splitlines() if "grpc_calls_total" in line and "UploadBook" in line]

    with grpc.insecure_channel(live.settings.gateway) as channel:
        upload = changes_pb2_grpc.ChangeServiceStub(channel).UploadBook
        with pytest.raises(grpc.RpcError, match="Nothing was changed"):
            upload(iter(all_but_the_last), metadata=live.maker.metadata)
        counted = counts_of_finished_uploads()
        call = upload.future(chain(all_but_the_last, then_hang()), metadata=live.maker.metadata)
        assert sent.wait(90)
        call.cancel()
        finished.set()
        eventually(lambda: counts_of_finished_uploads() != counted)
    assert (live.maker.client.status().version, topic_names(live)) == before


@pytest.mark.parametrize(
    ("damage", "said"),
    [
        (lambda loans: loans.drop("postcode"), "does not have the columns of a book"),
        (lambda loans: loans.with_columns(balance=-pl.col("balance")), "balance that is missing or out of range"),
        (lambda loans: loans.with_columns(property_type=pl.lit(9, pl.UInt8)), "property_type that is missing or out"),
        (lambda loans: loans.with_columns(loan_id=pl.lit("A")), "is there more than once"),
    ],
)
def test_columns_that_no_tape_could_give_are_refused(live, damage, said):
    with grpc.insecure_channel(live.settings.gateway) as channel:
        upload = changes_pb2_grpc.ChangeServiceStub(channel).UploadBook
        with pytest.raises(grpc.RpcError, match=said):
            upload(iter(messages_of_an_upload(damage)), metadata=live.maker.metadata)
