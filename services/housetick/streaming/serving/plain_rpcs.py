"""The RPCs that only get or watch one result, and so need nothing but their declaration."""

from collections.abc import AsyncIterator, Callable
from typing import Any

from google.protobuf.message_factory import GetMessageClass

from housetick.contracts.declarations import PlainResult
from housetick.contracts.records import to_json_fields
from housetick.streaming.serving.calls import Context
from housetick.streaming.serving.logs import Logs
from housetick.streaming.serving.results import Results


def plain_handler(logs: Logs, processor: str, plain: PlainResult, method: Any) -> Callable[[Any, Context], Any]:
    """Return the function that answers an RPC, given its descriptor. One that streams is a watch.

    The request of a get has a `version`, and its response a `journal_version`. The request of a watch has an
    `after_version`.
    """
    results = Results(logs, processor, plain.kind)
    response_class: Any = GetMessageClass(method.output_type)

    async def get(request: Any, context: Context) -> Any:
        result = await results.get(getattr(request, plain.name_field), request)
        fields = {plain.result_field: to_json_fields(result)}
        return response_class(journal_version=logs.journal.ledger.version, **fields)

    async def watch(request: Any, context: Context) -> AsyncIterator[Any]:
        async for result in results.watch(getattr(request, plain.name_field), request):
            yield response_class(**{plain.result_field: to_json_fields(result)})

    return watch if method.server_streaming else get
