"""The gateway's answer to a what-if on a scheme. The other calls of OwnershipService only read published results."""

from housetick.contracts.ownership import KIND, SUPPOSING_QUESTION, SchemeFigures, SchemeSupposing
from housetick.contracts.protobuf import from_request, to_message
from housetick.streaming.serving.calls import Context
from housetick.streaming.serving.logs import Logs
from housetick.streaming.serving.queries import Queries
from housetick.v1 import ownership_pb2 as pb


class OwnershipService:
    def __init__(self, logs: Logs) -> None:
        self._queries = Queries(logs, KIND)

    async def SupposeScheme(self, request: pb.SupposeSchemeRequest, context: Context) -> pb.SupposeSchemeResponse:
        supposing = from_request(SchemeSupposing, request.supposing)
        ticket = await self._queries.ticket(
            request, question=SUPPOSING_QUESTION, subject=request.name, argument=supposing
        )
        figures = await self._queries.answer(SchemeFigures, ticket)
        return pb.SupposeSchemeResponse(scheme=to_message(pb.SchemeFigures, figures))
