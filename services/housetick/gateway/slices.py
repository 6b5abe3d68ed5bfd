"""The gRPC service for slices. It puts each question to the workers of whichever kind of book is asked about."""

from dataclasses import replace

from housetick.contracts import nneg, portfolio
from housetick.contracts.choices import BookKind
from housetick.contracts.errors import InputError
from housetick.contracts.nneg import Asked
from housetick.contracts.periods import parse_day_if_given
from housetick.contracts.protobuf import from_request, to_message
from housetick.contracts.records import to_json
from housetick.contracts.risk import Scenario, View
from housetick.contracts.slices import COLUMNS_QUESTION, SLICE_QUESTION, BookColumns, Slice, SliceQuery
from housetick.gateway.saved_slices import SavedSliceRpcs
from housetick.streaming.runtime.tickets import Ticket
from housetick.streaming.serving.calls import Context
from housetick.streaming.serving.logs import Logs
from housetick.streaming.serving.queries import Queries, kind_of_book
from housetick.v1 import slices_pb2 as pb
from housetick.v1.slices_pb2_grpc import SliceServiceServicer


class SliceService(SavedSliceRpcs, SliceServiceServicer):
    """The RPCs that slices.proto declares."""

    def __init__(self, logs: Logs) -> None:
        super().__init__(logs)
        self._mortgages = Queries(logs, portfolio.KIND)
        self._equity_release = Queries(logs, nneg.KIND, BookKind.EQUITY_RELEASE)

    async def ListColumns(self, request: pb.ListColumnsRequest, context: Context) -> pb.ListColumnsResponse:
        ticket = await self._mortgages.ticket(request, question=COLUMNS_QUESTION, subject=request.portfolio)
        if await kind_of_book(self._logs, request.portfolio, ticket.version) is BookKind.MORTGAGE:
            view = View(scenario=request.scenario)
            columns = await self._mortgages.answer(BookColumns, replace(ticket, argument=to_json(view)))
        else:
            columns = await self._equity_release.answer(BookColumns, ticket)
        return to_message(pb.ListColumnsResponse, columns)

    async def GetSlice(self, request: pb.GetSliceRequest, context: Context) -> pb.GetSliceResponse:
        return pb.GetSliceResponse(slice=to_message(pb.Slice, await self.sliced(request)))

    async def sliced(self, request: pb.GetSliceRequest) -> Slice:
        query = from_request(SliceQuery, request.query)
        ticket = await self._mortgages.ticket(request, question=SLICE_QUESTION, subject=request.portfolio)
        if await kind_of_book(self._logs, request.portfolio, ticket.version) is BookKind.MORTGAGE:
            return await self._of_mortgages(request, query, ticket)
        return await self._of_equity_release(request, query, ticket)

    async def _of_mortgages(self, request: pb.GetSliceRequest, query: SliceQuery, ticket: Ticket) -> Slice:
        if request.basis or request.day:
            raise InputError(f'"{request.portfolio}" is a book of mortgages. A basis and a day are for equity release.')
        supposing = from_request(Scenario, request.supposing) if request.HasField("supposing") else None
        if supposing and request.scenario:
            raise InputError("Give either a scenario, or the name of one.")
        view = View(as_at=request.as_at, scenario=request.scenario, supposing=supposing, slice=query)
        return await self._mortgages.about_book(Slice, await self._mortgages.with_worst_years(ticket, view))

    async def _of_equity_release(self, request: pb.GetSliceRequest, query: SliceQuery, ticket: Ticket) -> Slice:
        if request.HasField("supposing"):
            raise InputError(f'"{request.portfolio}" is an equity-release book. Name one of its basis\'s stresses.')
        asked = Asked(
            basis=await self._equity_release.basis_name(request.basis, ticket.version),
            day=parse_day_if_given(request.day),
            as_at=request.as_at,
            stress=request.scenario,
            slice=query,
        )
        return await self._equity_release.about_book(Slice, replace(ticket, argument=to_json(asked)))
