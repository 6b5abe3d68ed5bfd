"""Making an RPC's request from a query string, such as `portfolio=main&query.by=region&query.where=ltv_pct>75`.

A dot leads into an inner message, and a field that is a list is given once for each member.
"""

import json
from collections.abc import Iterable
from typing import Any

from google.protobuf import json_format, message_factory

from housetick.contracts.errors import InputError, suggestion
from housetick.contracts.filters import conditions_in
from housetick.contracts.names import VERSION_FIELDS, names_a_close
from housetick.contracts.records import to_json_fields
from housetick.contracts.slices import Grouping, Sort
from housetick.streaming.journal.ledger import Ledger

_TRUE_AND_FALSE = {"true": True, "false": False}


def request_from(pairs: Iterable[tuple[str, str]], descriptor: Any, ledger: Ledger) -> Any:
    """Return the message that `descriptor` describes. A close's name may stand for a version."""
    fields: dict[str, Any] = {}
    for path, text in pairs:
        _set_field(fields, descriptor, path=path, text=text)
    for name in VERSION_FIELDS:
        if name in fields and names_a_close(fields[name]):
            fields[name] = ledger.version_of_close(fields[name], fields.get("portfolio", ""))
    try:
        return json_format.ParseDict(fields, message_factory.GetMessageClass(descriptor)())
    except json_format.ParseError as error:
        raise InputError(str(error).splitlines()[0]) from None


def _set_field(fields: dict[str, Any], descriptor: Any, *, path: str, text: str) -> None:
    name, _, inner_path = path.partition(".")
    field = descriptor.fields_by_name.get(name) or descriptor.fields_by_camelcase_name.get(name)
    has_inner_fields = field and field.message_type and not field.is_repeated
    if not field or (inner_path and not has_inner_fields):
        raise InputError(f'{descriptor.name} has no field "{path}".{suggestion(name, descriptor.fields_by_name)}')
    if inner_path:
        _set_field(fields.setdefault(field.name, {}), field.message_type, path=inner_path, text=text)
    elif field.is_repeated:
        fields.setdefault(field.name, []).extend(_values_in(text, field))
    else:
        fields.setdefault(field.name, _values_in(text, field)[0])


def _values_in(text: str, field: Any) -> list[Any]:
    """Filters, groupings and sorts are written as on the command line, and any other message as a JSON object."""
    if field.message_type is None:
        return [_TRUE_AND_FALSE.get(text, text) if field.type == field.TYPE_BOOL else text]
    match field.message_type.name:
        case "Condition":
            return [to_json_fields(condition) for condition in conditions_in(text)]
        case "Grouping":
            return [to_json_fields(Grouping.written(text))]
        case "Sort":
            return [to_json_fields(Sort.written(text))]
    try:
        return [dict(json.loads(text))]
    except (ValueError, TypeError):
        raise InputError(f"{field.name}: write it as a JSON object.") from None
