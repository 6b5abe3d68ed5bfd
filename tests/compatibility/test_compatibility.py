"""What has been released keeps working. `make baseline` adds to these files, and nothing else may change them."""

import hashlib
import io
import random
from itertools import product
from pathlib import Path

import fastavro
import pytest
from fastavro.utils import generate_many
from pytest import approx

from housetick.registry import PROCESSORS
from housetick.streaming.kafka import avro
from tests.support.system import Listener
from tests.support.tools import output_of

HERE = Path(__file__).parent
ROOT = HERE.parents[1]
SAME_RECORD = [
    (one, other)
    for one, other in product(avro.schemas(), repeat=2)
    if one != other and avro.schemas()[one]["name"] == avro.schemas()[other]["name"]
]


def test_the_proto_files_pass_lint():
    assert output_of("buf", "lint", cwd=ROOT) == ""


@pytest.mark.parametrize("baseline", sorted(HERE.glob("proto*.binpb")), ids=lambda path: path.name)
def test_the_proto_files_break_nothing(baseline):
    assert output_of("buf", "breaking", "--against", baseline, cwd=ROOT) == ""


@pytest.mark.parametrize("baseline", sorted(HERE.glob("schemas*.sha256")), ids=lambda path: path.name)
def test_no_schema_file_has_changed(baseline):
    for digest, name in map(str.split, baseline.read_text().splitlines()):
        assert hashlib.sha256((ROOT / name).read_bytes()).hexdigest() == digest, f"{name} has changed"


@pytest.mark.parametrize(("writer", "reader"), SAME_RECORD)
def test_each_schema_reads_what_the_others_of_its_record_write(writer, reader):
    written, wanted = (fastavro.parse_schema(avro.schemas()[number]) for number in (writer, reader))
    random.seed(1)
    for record in generate_many(written, 20):
        fastavro.schemaless_writer(stored := io.BytesIO(), written, record)
        read = fastavro.schemaless_reader(io.BytesIO(stored.getvalue()), written, wanted)
        assert list(read.keys() ^ {field["name"] for field in wanted["fields"]}) == []


@pytest.mark.parametrize("log", sorted(HERE.glob("log-*")), ids=lambda path: path.name)
def test_a_stored_log_opens_whole(system, log):
    """Its figures are those of the small book and index in tests/support/markets.py."""
    restored = system.run("restore", log, "--json").json["version"]
    system.start("+".join(("gateway", *PROCESSORS)))
    client = system.client
    assert (client.valuation("p", restored).indexed_value, client.loan("p", "A").loan.indexed_value) == (
        750_000,
        250_000,
    )
    assert [each.new_status for each in Listener(client.watch_limits(after="0")).take(1)] == ["red"]
    assert [row[2] for row in client.rejects("p")] == ["loan_id", "bad"]
    assert (client.status().held_releases, client.status().dead_letters) == (1, 1)
    version = system.run(
        "publish", "--series", "ukhpi/E12000007/all", "--period", "2020-03", "--value", 550_000, "--json"
    ).json["version"]
    assert client.valuation("p", version).indexed_value == 825_000
    assert client.scheme("s", version).value == approx(275_000)
    assert client.affordability("a", version).figure("value") == 550_000
    assert (client.target("york", version).adopted_pct, client.guarantees("lifetime", version).loans) == (25, 4)
    stored, worked_out_again = (client.guarantees("lifetime", each) for each in (restored, version))
    assert worked_out_again.footing.basis_hash == stored.footing.basis_hash
    _check_the_month_end(system, restored=restored)


def _check_the_month_end(system, *, restored):
    """A stored book has no columns of its own, and everything else works. London has since risen by a tenth."""
    client = system.client
    client.make_close("stored", restored)
    assert client.columns("p").own_columns == ()
    (london,) = client.slice("p", "stored", by="region").records()
    assert (london["region"], london["indexed_value"]) == ("London", 750_000)
    assert [loan.loan_id for loan in client.loans("p", top=1)] == ["C"]
    value = client.bridge("p", "stored").of("indexed_value").figures()
    assert (value["opening"], value["revisions"], value["closing"]) == (750_000, 75_000, 825_000)
    assert client.trend("p").records()[-1]["indexed_value"] == 750_000
    for portfolio in ("p", "lifetime"):
        ran = system.run("pack", portfolio, "--present", "--out", system.folder / "pack.xlsx")
        assert ran.code == 0, ran.err
