from dataclasses import replace
from datetime import date
from importlib import import_module

import grpc
import httpx
import pytest
from google.protobuf.message_factory import GetMessageClass

from housetick.client import Action, Client, Loan, LoanChange
from housetick.client.channel import Destination
from housetick.contracts.errors import AccessError, InputError, NotFoundError
from housetick.contracts.settings import Settings
from housetick.streaming.journal.definitions import define
from housetick.streaming.journal.journal import Journal
from housetick.streaming.kafka import topics
from housetick.streaming.runtime.logs import _without_secrets
from housetick.streaming.runtime.tokens import Gate
from tests.support.certificates import certificates
from tests.support.markets import BOOK_CSV, write
from tests.support.paths import ROOT
from tests.support.system import Listener, System, eventually, housetick, http_get

METHODS = [
    method
    for path in (ROOT / "proto/housetick/v1").glob("*.proto")
    for service in import_module(f"housetick.v1.{path.stem}_pb2").DESCRIPTOR.services_by_name.values()
    for method in service.methods
]
PROCESS = "gateway+clock+portfolio+viability+affordability+ownership"
GENERAL_WRITES = {"Publish", "UploadOffers", "Define", "MakeClose", "SetDay", "Prune", "SettleDeadLetters", "Refit"}
BOOK_WRITES = {"ChangeLoans", "LoadBook", "BeginLoad", "UploadBook", "RemoveBook", "RenameBook"}
# tests/operations/changes tries these with a limited token, on versions and holds that exist.
WRITES_CHECKED_BY_THE_JOURNAL = {"Undo", "AcceptHeld", "DropHeld"}
WRITES = GENERAL_WRITES | BOOK_WRITES | WRITES_CHECKED_BY_THE_JOURNAL
LOAN = Loan("secret-borrower", 98_765.43, 200_000, date(2020, 1, 1), "SW19 3AA")


@pytest.fixture(scope="module")
def live(brokers, tmp_path_factory):
    folder = tmp_path_factory.mktemp("access")
    ca, cert, key, _ = certificates(folder)
    roles = {"reader": (), "writer": ("--role", "write"), "ours": ("--role", "write", "--portfolio", "ours")}
    tokens = {
        name: housetick("token", name, "--file", folder / "tokens.toml", *flags).out.strip()
        for name, flags in roles.items()
    }
    with System(brokers, folder, tls_cert=cert, tls_key=key, tokens=folder / "tokens.toml") as system:
        system.start(PROCESS)
        system.tokens, system.ca = tokens, ca
        for name in ("ours", "theirs"):
            system.run("load", write(folder, "book.csv", BOOK_CSV), "--portfolio", name)
        yield system


def client(live, name):
    return Client(live.settings.gateway, token=live.tokens.get(name, name), tls=live.ca, timeout=60)


def code_of(live, method, token):
    """Of a request about the portfolio "theirs", wherever it has room for one."""
    request = GetMessageClass(method.input_type)()
    names = method.input_type.fields_by_name
    if "portfolio" in names:
        request.portfolio = "theirs"
    elif "portfolios" in names:
        request.portfolios.append("theirs")
    elif "changes" in names:
        request.changes.add(portfolio="theirs")
    elif "order" in names:
        request.order.portfolio = "theirs"
    elif method.name == "GetDefinition":
        request.kind, request.name = "portfolio", "theirs"
    metadata = [("authorization", f"Bearer {live.tokens.get(token, token)}")] if token else []
    with grpc.secure_channel(live.settings.gateway, grpc.ssl_channel_credentials(live.ca.read_bytes())) as channel:
        call = channel.stream_stream(f"/{method.containing_service.full_name}/{method.name}")
        try:
            next(call(iter([request.SerializeToString()]), metadata=metadata, timeout=30), None)
        except grpc.RpcError as error:
            return error.code().name
        return "OK"


@pytest.mark.parametrize("method", METHODS, ids=lambda method: method.name)
def test_every_rpc_refuses_the_wrong_caller(live, method):
    assert (code_of(live, method, None), code_of(live, method, "ht_wrong")) == ("UNAUTHENTICATED",) * 2
    assert (code_of(live, method, "reader") == "PERMISSION_DENIED") == (method.name in WRITES)
    about_a_book = {"portfolio", "portfolios"} & {*method.input_type.fields_by_name} or method.name in {
        *GENERAL_WRITES,
        *BOOK_WRITES,
        "ListDeadLetters",
        "GetDefinition",
        "ListDefinitions",
    }
    assert (code_of(live, method, "ours") == "PERMISSION_DENIED") == bool(about_a_book)


def test_every_route_needs_a_token_but_those_with_no_data(live):
    def status(path, token=None):
        headers = {"Authorization": f"Bearer {live.tokens[token]}"} if token else {}
        return http_get(live.ports[PROCESS], path, "https", headers=headers).status_code

    assert (status("/healthz"), status("/readyz"), status("/nowhere")) == (200, 200, 401)
    assert [status("/metrics", token) for token in (None, "ours", "reader")] == [401, 403, 200]
    for path in ("/", "/static/app.js", "/plotly.js", "/api/GetStatus", "/api/ListEvents", "/live"):
        assert status(path) == 401
    assert [status(f"/api/GetValuation?portfolio={name}", "ours") for name in ("ours", "theirs")] == [200, 403]
    assert (status("/api/Publish", "writer"), status("/api/ChangeLoans", "writer")) == (404, 404)
    with httpx.Client(base_url=f"https://127.0.0.1:{live.ports[PROCESS]}", verify=False, trust_env=False) as browser:
        assert [browser.post("/", data={"token": each}).status_code for each in ("x", live.tokens["reader"])] == [
            401,
            303,
        ]
        assert browser.get("/api/ListPortfolios").json()["portfolios"] == ["ours", "theirs"]
    assert [status("/schemas/ids/1", token) for token in (None, "ours")] == [401, 200]


def test_a_limited_token_works_on_its_own_portfolio_and_sees_no_other(live, tmp_path):
    live.run("apply", write(tmp_path, "limit.toml", '[limit.due]\nkind = "due"\namber_pct = 0\nred_pct = 0\n'))
    with client(live, "ours") as ours, client(live, "writer") as anyone:
        changes = Listener(ours.watch_limits(after="0"))
        for name, caller in (("theirs", anyone), ("ours", ours)):
            version = caller.change_loans([LoanChange(name, Action.UPSERT, loan=replace(LOAN, valuation=None))])
        assert (ours.valuation("ours", version).loans, changes.next().portfolio) == (4, "ours")
        assert (ours.portfolios(), anyone.portfolios()) == (["ours"], ["ours", "theirs"])
        with pytest.raises(AccessError, match='not for the portfolio "theirs"'):
            ours.load_book("theirs", [LOAN])
    live.send(topics.LOAN_CHANGES, b'{"portfolio": "ours", "action": "upsert", "loan": {"loan_id": "secret-borrower"}}')
    log = live.folder / f"{PROCESS}.log"
    eventually(lambda: "dead letters" in log.read_text())
    assert not [each for each in (*live.tokens.values(), LOAN.loan_id, "98765") if each in log.read_text()]


def test_a_limited_token_is_told_of_no_other_portfolios_failure(live):
    def failed_portfolios(token):
        with client(live, token) as caller:
            status = caller.status()
        return [failure.portfolio for failure in status.failures], "theirs" in " ".join(status.problems)

    live.on_bus(lambda bus: define(Journal(bus), {("scenario", "unreadable"): "[]"}))
    eventually(lambda: failed_portfolios("reader") == (["ours", "theirs"], True))
    assert failed_portfolios("ours") == (["ours"], False)
    live.run("remove", "scenario", "unreadable")
    eventually(lambda: failed_portfolios("reader") == ([], False))


def test_a_limited_token_reads_its_own_saved_slices_and_is_told_of_no_others(live, tmp_path):
    slices = '[slice.types]\nby = "property_type"\n[slice.takeover]\nby = "region"\nportfolios = "theirs"\n'
    live.run("apply", write(tmp_path, "slices.toml", slices))
    with client(live, "ours") as ours:
        assert [saved.name for saved in ours.saved_slices("ours")] == ["types"]
        assert ours.saved_slice("ours", "types").portfolio == "ours"
        with pytest.raises(NotFoundError, match=r"It has: types\.$") as refusal:
            ours.saved_slice("ours", "takeovers")
        assert '"takeover"' not in str(refusal.value)
        with pytest.raises(AccessError, match='not for the portfolio "theirs"'):
            ours.saved_slices("theirs")


def test_a_token_that_is_deleted_ends_its_streams(live):
    before = live.settings.tokens.read_text()
    token = housetick("token", "leaver", "--file", live.settings.tokens).out.strip()
    with client(live, token) as leaver, client(live, "writer") as writer:
        watched = Listener(leaver.watch_valuation("ours"))
        watched.next()
        live.settings.tokens.write_text(before)
        writer.change_loans([LoanChange("ours", Action.REDEEM, "A")])
        with pytest.raises(AccessError, match="needs a valid token"):
            watched.next()


def test_the_command_line_takes_its_token_and_ca_from_the_environment(live, tmp_path):
    env = live.env | {"HOUSETICK_TOKEN": live.tokens["reader"], "HOUSETICK_TLS_CA": str(live.ca)}
    assert housetick("status", "--json", env=env).json["version"] >= 2
    stranger = env | {"HOUSETICK_TLS_CA": str(certificates(tmp_path)[0])}
    assert "TLS with the gateway" in housetick("status", "--timeout", 1, env=stranger).err


def test_listening_elsewhere_needs_tls_and_tokens_or_an_opt_out():
    with pytest.raises(InputError, match="needs TLS and tokens"):
        Gate(Settings(listen="0.0.0.0"))
    assert Gate(Settings(listen="0.0.0.0", insecure=True)).grant(None).role == "write"
    with pytest.raises(InputError, match="in the clear"):
        Destination.of("gateway.invalid:7400", "ht_secret", None)


def test_a_password_or_key_in_an_address_is_not_logged():
    event = _without_secrets(None, "", {"cause": "https://me:pw@host.invalid/a.csv?key=abc failed. Is it so?"})
    assert event == {"cause": "https://...host.invalid/a.csv?... failed. Is it so?"}
