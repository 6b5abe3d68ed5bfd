"""A field has one name in Python, Avro and protobuf, and what is generated is up to date."""

import dataclasses
import io
import pkgutil
from datetime import date
from importlib import import_module

import fastavro
import pytest
from hypothesis import given
from hypothesis import strategies as st

import housetick
from housetick.contracts.avro_names import event_type, stored_as
from housetick.contracts.errors import InputError
from housetick.contracts.loans import Action, Loan, LoanChange
from housetick.streaming.kafka import avro
from scripts import generate

SCHEMA_IDS = {schema["name"]: schema_id for schema_id, schema in avro.schemas().items()}
MESSAGES = {
    name: message
    for path in (generate.ROOT / "proto/housetick/v1").glob("*.proto")
    for name, message in import_module(f"housetick.v1.{path.stem}_pb2").DESCRIPTOR.message_types_by_name.items()
    if not name.endswith(("Request", "Response"))
}


def test_the_schemas_describe_the_records():
    assert [schema["name"] for schema in generate.missing_schemas()] == [], "run make generate"


def test_the_grpc_code_is_that_of_the_proto_files():
    for name, code in generate.grpc_code().items():
        assert (generate.ROOT / "services/housetick/v1" / name).read_text() == code, "run make generate"


@pytest.mark.parametrize("name", MESSAGES)
def test_each_message_has_the_fields_of_its_record(name):
    modules = (
        import_module(each.name)
        for each in pkgutil.walk_packages(housetick.__path__, "housetick.")
        if "__main__" not in each.name
    )
    records = {record for module in modules if dataclasses.is_dataclass(record := getattr(module, name, None))}
    assert set(MESSAGES[name].fields_by_name) in [{field.name for field in dataclasses.fields(r)} for r in records]


def test_a_record_whose_class_is_renamed_is_stored_as_before():
    @stored_as("Progress")
    @dataclasses.dataclass
    class Renamed:
        version: int

    stored = b"\0" + (SCHEMA_IDS["Progress"]).to_bytes(4) + b"\x0e"  # Avro writes 7 as 14.
    assert avro.encode(Renamed(version=7)) == stored
    assert avro.decode(stored, Renamed) == Renamed(version=7)
    assert event_type(Renamed) == "housetick.v1.Progress"


def test_any_avro_library_can_read_a_record_from_its_schema_id():
    written = avro.encode(LoanChange("p", Action.UPSERT, loan=Loan("A", 5.5, 10, date(2020, 1, 2))))
    (path,) = avro.SCHEMA_FOLDER.glob(f"{int.from_bytes(written[1:5]):03}-*.avsc")
    read = fastavro.schemaless_reader(io.BytesIO(written[5:]), fastavro.schema.load_schema(path))
    assert (written[0], read["action"], read["loan"]["valuation_date"]) == (0, "upsert", date(2020, 1, 2))


@given(st.sampled_from([b"", b"{", avro.encode(LoanChange("p", Action.REDEEM, "A"))[:5]]), st.binary(max_size=40))
def test_arbitrary_bytes_give_a_clear_error(start, rest):
    with pytest.raises(InputError):
        avro.decode_inbound(start + rest, LoanChange).check()
