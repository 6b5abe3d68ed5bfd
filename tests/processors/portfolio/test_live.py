"""Real gRPC against real services. They share one system, each with a portfolio of its own."""

import json
from datetime import date

import grpc
import pytest
from grpc_health.v1 import health_pb2, health_pb2_grpc
from grpc_reflection.v1alpha.proto_reflection_descriptor_database import ProtoReflectionDescriptorDatabase

from housetick.client import Action, AsyncClient, Client, Loan, LoanChange
from housetick.contracts.errors import InputError, NotFoundError, UnavailableError
from housetick.streaming.kafka import avro, topics
from housetick.streaming.runtime.dead_letters import DeadLetter
from housetick.v1 import portfolio_pb2, portfolio_pb2_grpc
from tests.support.markets import BOOK_CSV, INDEX_CSV, SHETLAND_CSV, write
from tests.support.system import Listener, System, housetick, http_get

NEW = Loan("D", balance=10_000, valuation=40_000, valuation_date=date(2020, 1, 1), postcode="n11aa")  # worth 50,000


@pytest.fixture(scope="module")
def live(brokers, tmp_path_factory):
    with System(brokers, tmp_path_factory.mktemp("gateway")) as system:
        system.start("gateway", "clock", "portfolio")
        write(system.folder, "book.csv", BOOK_CSV)
        assert system.run("publish", write(system.folder, "index.csv", INDEX_CSV), "--json").json["version"] == 1
        yield system


@pytest.fixture
def name(live, request):
    assert live.run("load", live.folder / "book.csv", "--portfolio", request.node.name).code == 0
    return request.node.name


def test_the_live_answer_is_the_file_commands(live, name):
    offline = housetick("value", live.folder / "book.csv", "--index", live.folder / "index.csv", "--json").json
    answer = live.run("get", "valuation", name, "--json").json
    assert answer["indexed_value"] == 830_000
    assert answer.keys() - offline.keys() == {"version"}
    assert all(answer[key] == offline[key] for key in answer.keys() - {"version", "portfolio"})


def test_loans_are_added_changed_and_redeemed_and_earlier_versions_stay(live, name):
    client = live.client
    before = client.valuation(name)
    changed = Loan("B", balance=1000, valuation=100_000, valuation_date=date(2020, 3, 1), postcode="CF10 1AA")
    version = client.change_loans(
        [
            LoanChange(name, Action.UPSERT, loan=NEW),
            LoanChange(name, Action.UPSERT, loan=changed),
            LoanChange(name, Action.REDEEM, "C"),
        ]
    )
    after = client.valuation(name, version)
    assert (after.loans, after.balance, after.indexed_value, after.negative_equity_loans) == (3, 111_000, 400_000, 0)
    assert {loan.loan_id: loan.indexed_value for loan in client.loans(name)} == {
        "A": 250_000,
        "B": 100_000,
        "D": 50_000,
    }
    with pytest.raises(NotFoundError, match='no loan "C"'):
        client.loan(name, "C")
    assert client.valuation(name, before.version) == before
    assert client.loan(name, "C", before.version).loan.indexed_value == 500_000


def test_a_new_book_replaces_the_old_and_its_changes(live, name):
    live.client.change_loans([LoanChange(name, Action.REDEEM, "D"), LoanChange(name, Action.UPSERT, loan=Loan("E", 1))])
    version = live.client.load_book(name, [NEW])
    assert [loan.loan_id for loan in live.client.loans(name, version)] == ["D"]
    assert live.client.valuation(name, version).indexed_value == 50_000


def test_a_change_made_while_a_book_loads_applies_on_top_of_it(live, name):
    def slowly():
        yield from (Loan(f"L{number}", 1) for number in range(10_000))
        live.client.change_loans([LoanChange(name, Action.REDEEM, "L7")])

    version = live.client.load_book(name, slowly())
    assert live.client.valuation(name, version).loans == 9999
    assert len({loan.loan_id for loan in live.client.loans(name)}) == 9999


def test_a_book_whose_stream_breaks_or_is_unsound_changes_nothing(live, name):
    half = portfolio_pb2.LoadBookRequest(portfolio=name, loans=[portfolio_pb2.Loan(loan_id="A", balance=1)])
    with grpc.insecure_channel(live.settings.gateway) as channel, pytest.raises(grpc.RpcError, match="`last`"):
        portfolio_pb2_grpc.PortfolioServiceStub(channel).LoadBook(iter([half]))
    with pytest.raises(InputError, match='"D" is there more than once'):
        live.client.load_book(name, [NEW, NEW])
    bad = live.run("load", write(live.folder, "bad.csv", BOOK_CSV + "D,,,1,31/02/2019,1\n"), "--portfolio", name)
    assert bad.code == 2
    assert 'bad.csv, line 5, column "valuation_date"' in bad.err
    assert live.client.valuation(name).indexed_value == 830_000


@pytest.mark.parametrize(
    ("loan", "cause"),
    [
        (Loan("X", -1), "loan.balance: -1"),
        (Loan("X", 1, 0), "loan.valuation"),
        (Loan("", 1), "loan_id"),
        (None, "needs the whole loan"),
    ],
    ids=["balance", "valuation", "id", "loan"],
)
def test_one_bad_change_refuses_the_whole_request(live, name, loan, cause):
    waiting = len(live.records(topics.LOAN_CHANGES))
    with pytest.raises(InputError, match=r"changes\[1\]") as refusal:
        live.client.change_loans(
            [LoanChange(name, Action.REDEEM, "A"), LoanChange(name, Action.UPSERT, "" if loan else "X", loan)]
        )
    assert cause in str(refusal.value)
    assert len(live.records(topics.LOAN_CHANGES)) == waiting


def test_malformed_changes_on_kafka_become_dead_letters_and_the_rest_apply(live, name):
    def upsert(portfolio=name, **loan):
        return json.dumps({"portfolio": portfolio, "action": "upsert", "loan": {"loan_id": "J", **loan}}).encode()

    bad = {
        b"\xff\xfe rubbish": "not Avro",
        avro.encode(LoanChange(name, Action.REDEEM, "A"))[:-3]: "do not fit schema",
        upsert(balance="much"): "loan.balance",
        upsert(balance=1, valuaton=5): "loan.valuaton: there is no such field",
        upsert("nobody", balance=1): 'no portfolio "nobody"',
    }
    live.send(topics.LOAN_CHANGES, *bad, avro.encode(LoanChange(name, Action.UPSERT, loan=NEW)), upsert(balance=7))
    after = live.client.valuation(name, live.client.change_loans([LoanChange(name, Action.REDEEM, "absent")]))
    assert (after.loans, after.balance, after.unvalued_balance) == (5, 600_007, 7)
    letters = [avro.decode(record.value, DeadLetter) for record in live.records(topics.DEAD_LETTERS)]
    assert [letter.value for letter in letters] == list(bad)
    assert all(bad[letter.value] in letter.reason for letter in letters)


def test_a_watcher_gets_the_current_valuation_then_each_change_and_can_resume(live, name):
    first = live.client.valuation(name)
    watcher = Listener(live.client.watch_valuation(name))
    assert watcher.next().loans == 3
    for loan_id in "AB":
        live.client.change_loans([LoanChange(name, Action.REDEEM, loan_id)])
    seen = watcher.take(2)
    assert [valuation.loans for valuation in seen] == [2, 1]
    assert Listener(live.client.watch_valuation(name, first.version)).take(2) == seen
    with pytest.raises(InputError, match="past the journal's end"):
        next(live.client.watch_valuation(name, 10**9))


def test_bands_can_be_set_for_a_portfolio(live):
    live.run("load", live.folder / "book.csv", "--portfolio", "banded", "--bands", "45,110")
    assert [band.loans for band in live.client.valuation("banded").ltv_bands] == [1, 1, 1]


@pytest.mark.parametrize("key", ['method = "arac"', 'calibration = "five-areas"'], ids=["method", "calibration"])
def test_one_key_gives_the_bands_that_the_file_command_gives(live, name, key):
    settings = write(live.folder, "settings.toml", f'[portfolio."{name}"]\n{key}\n')
    applied = live.run("apply", settings, "--json")
    assert "waits for" not in applied.err + applied.out
    risk = live.run("get", "risk", name, "--version", applied.json["version"], "--json")
    files = (live.folder / "book.csv", "--index", live.folder / "index.csv")
    assert risk.json["bands"] == housetick("value", *files, "--method", "arac", "--json").json["bands"]
    assert "five areas only" in risk.err
    referred = [(loan.loan_id, loan.calibration) for loan in live.client.loans(name, only="referred")]
    assert sorted(referred) == [("B", "five-areas"), ("C", "five-areas")]
    assert live.metrics("gateway")["housetick_portfolio_referred_loans", name] == 2


def test_unknown_postcodes_are_counted_as_look_ups_and_loans_change(live, name):
    def put(postcode):
        return live.client.change_loans([LoanChange(name, Action.UPSERT, loan=Loan("Z", 1, postcode=postcode))])

    assert "look-up" not in " ".join(live.client.valuation(name, put("ZE1 0ZZ")).notes)
    version = live.run("publish", write(live.folder, "shetland.csv", SHETLAND_CSV), "--json").json["version"]
    assert "not have the postcode of 1 of the loans" in live.run("get", "valuation", name, "--version", version).err
    assert live.client.loan(name, "Z").loan.postcode_check == "unknown_postcode"
    assert "look-up" not in " ".join(live.client.valuation(name, put("ZE1 0AA")).notes)


def test_the_commands_show_a_loan_the_loans_and_the_series(live, name):
    assert live.run("get", "loan", name, "B", "--json").json["working"]["series"] == "ukhpi/W92000004/all"
    assert live.run("get", "loans", name).out.splitlines()[2].startswith("B,W92000004,80000.0,112.5,")
    listed = live.run("get", "series", "ukhpi/", "--json").json["series"]
    assert [series["last_value"] for series in listed] == [500_000, 160_000]
    assert "180,000" in live.run("get", "series", "ukhpi/W92000004/all").out


def test_the_live_prices_are_the_file_commands(live, tmp_path):
    merton = write(
        tmp_path, "merton.csv", "Date,RegionName,AreaCode,AveragePrice\n2020-01-01,Merton,E09000024,800000\n"
    )
    version = live.run("publish", merton, "--json").json["version"]
    files = ("--index", live.folder / "index.csv", "--index", merton)
    answer = live.run("get", "prices", "--version", version, "--json").json
    assert answer == housetick("prices", *files, "--json").json | {"version": version}
    (area,) = live.client.prices("Merton")
    assert (area.prices[-1].price, area.prices[-1].source) == (1_000_000, "filled")
    with pytest.raises(NotFoundError, match="Merton"):
        list(live.client.prices("Merton", version - 1))
    assert live.run("undo", version).code == 0


def test_a_misspelt_name_gets_a_suggestion(live, name):
    ran = live.run("get", "valuation", name[:-1])
    assert ran.code == 2
    assert f'Did you mean "{name}"?' in ran.err


def test_a_version_that_never_comes_times_out(live, name):
    with Client(live.settings.gateway, timeout=0.3) as client, pytest.raises(UnavailableError, match="in time"):
        client.valuation(name, 10**9)


def test_results_are_on_metrics_with_names_as_text(live):
    odd = '<script>"\\ é'
    live.client.valuation(odd, live.client.load_book(odd, [NEW]))
    metrics = live.metrics("gateway")
    assert metrics["housetick_portfolio_indexed_value_gbp", odd] == 50_000
    assert metrics["housetick_portfolio_weighted_ltv_ratio", odd] == 0.2
    assert metrics["housetick_portfolio_region_balance_gbp", odd, "London"] == 10_000


@pytest.mark.parametrize("service", ["gateway", "clock", "portfolio"])
def test_every_service_has_probes_and_metrics(live, service):
    assert [http_get(live.ports[service], path).status_code for path in ("/healthz", "/readyz")] == [200, 200]
    assert ("housetick_service_version", service) in live.metrics(service)


def test_standard_health_reflection_and_schemas(live):
    with grpc.insecure_channel(live.settings.gateway) as channel:
        check = health_pb2_grpc.HealthStub(channel).Watch(health_pb2.HealthCheckRequest(), timeout=30)
        assert any(reply.status == health_pb2.HealthCheckResponse.SERVING for reply in check)
        described = ProtoReflectionDescriptorDatabase(channel)
        assert "housetick.v1.PortfolioService" in described.get_services()
        assert described.FindFileContainingSymbol("housetick.v1.Valuation").name == "housetick/v1/portfolio.proto"
    assert json.loads(http_get(live.ports["gateway"], "/schemas/ids/1").json()["schema"])["name"] == "Tick"
    assert http_get(live.ports["gateway"], "/schemas/ids/999").status_code == 404


async def test_the_asyncio_client_does_the_same(live):
    async with AsyncClient(live.settings.gateway) as client:
        version = await client.load_book("async", [NEW])
        assert (await client.valuation("async", version)).indexed_value == 50_000
        assert (await anext(client.watch_valuation("async"))).version == version
        assert [loan.loan_id async for loan in client.loans("async")] == ["D"]
