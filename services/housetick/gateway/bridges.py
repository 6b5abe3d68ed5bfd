"""The gRPC service for bridges. It puts each question to the workers of whichever kind of book is asked about."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

from housetick.contracts import nneg, portfolio
from housetick.contracts.bridges import (
    BRIDGE_QUESTION,
    BRIDGE_YEARS_QUESTION,
    AskedBridge,
    AskedEnd,
    AskedYears,
    Bridge,
    BridgeEnd,
    BridgeQuery,
)
from housetick.contracts.choices import BookKind
from housetick.contracts.errors import InputError, NotFoundError
from housetick.contracts.names import pair_name
from housetick.contracts.periods import parse_day_if_given
from housetick.contracts.protobuf import from_request, to_message
from housetick.contracts.records import to_json
from housetick.contracts.risk import WorstYears
from housetick.processors.nneg.declaration import GUARANTEES
from housetick.processors.portfolio.declaration import VALUATIONS
from housetick.streaming.runtime.tickets import Ticket
from housetick.streaming.serving.calls import Context
from housetick.streaming.serving.comparisons import BookClose, close_at, closes_of, version_to_compare_with
from housetick.streaming.serving.logs import Logs
from housetick.streaming.serving.queries import Queries, kind_of_book
from housetick.streaming.serving.results import Results
from housetick.v1 import bridges_pb2 as pb
from housetick.v1.bridges_pb2_grpc import BridgeServiceServicer


class BridgeService(BridgeServiceServicer):
    """The RPC that bridges.proto declares."""

    def __init__(self, logs: Logs) -> None:
        self._logs = logs
        self._mortgages = Queries(logs, portfolio.KIND)
        self._equity_release = Queries(logs, nneg.KIND, BookKind.EQUITY_RELEASE)
        self._valuations = Results(logs, portfolio.KIND, VALUATIONS)
        self._guarantees = Results(logs, nneg.KIND, GUARANTEES)

    async def GetBridge(self, request: pb.GetBridgeRequest, context: Context) -> pb.GetBridgeResponse:
        query = from_request(BridgeQuery, request.query)
        ticket = await self._mortgages.ticket(request, question=BRIDGE_QUESTION, subject=request.portfolio)
        if await kind_of_book(self._logs, ticket.subject, ticket.version) is BookKind.MORTGAGE:
            bridge = await self._of_mortgages(request, query, ticket)
        else:
            bridge = await self._of_equity_release(request, query, ticket)
        book = (await self._logs.timeline.asked_at(ticket.version, ticket.subject)).books[ticket.subject]
        closes = closes_of(self._logs.journal.ledger, book, named_at=ticket.version)
        opening = _with_close(bridge.opening, closes)
        bridge = replace(bridge, opening=opening, closing=_with_close(bridge.closing, closes))
        return pb.GetBridgeResponse(bridge=to_message(pb.Bridge, bridge))

    async def _of_mortgages(self, request: pb.GetBridgeRequest, query: BridgeQuery, ticket: Ticket) -> Bridge:
        if request.basis or request.from_basis or request.day or request.from_day:
            raise InputError(f'"{request.portfolio}" is a book of mortgages. A basis and a day are for equity release.')
        from_version = await version_to_compare_with(
            self._logs.journal.ledger,
            request,
            book=await self._mortgages.book(ticket),
            version=ticket.version,
            is_of_one_version=bool(request.from_as_at),
            before_last_move=partial(self._valuations.version_before, ticket.subject, ticket.version),
        )
        earlier_ticket = ticket.moved_to(from_version, self._logs.journal.ledger)
        asked = AskedBridge(
            query=query,
            opening=await self._mortgage_end(earlier_ticket, query, request.from_as_at),
            closing=await self._mortgage_end(ticket, query, request.as_at),
        )
        ticket = replace(ticket, argument=to_json(asked), earlier_version=from_version)
        return await self._mortgages.about_book(Bridge, ticket)

    async def _mortgage_end(self, ticket: Ticket, query: BridgeQuery, as_at: str) -> AskedEnd:
        if not query.may_follow_loss:
            return AskedEnd(as_at=as_at)
        ticket = replace(ticket, question=BRIDGE_YEARS_QUESTION, argument=to_json(AskedYears(query=query, as_at=as_at)))
        return AskedEnd(as_at=as_at, worst_years=await self._mortgages.about_book(WorstYears, ticket))

    async def _of_equity_release(self, request: pb.GetBridgeRequest, query: BridgeQuery, ticket: Ticket) -> Bridge:
        basis = await self._equity_release.basis_name(request.basis, ticket.version)
        from_version = await version_to_compare_with(
            self._logs.journal.ledger,
            request,
            book=await self._equity_release.book(ticket),
            version=ticket.version,
            is_of_one_version=bool(request.from_as_at or request.from_day or request.from_basis),
            before_last_move=partial(self._guarantees.version_before, pair_name(ticket.subject, basis), ticket.version),
        )
        await self._equity_release.book(ticket.moved_to(from_version, self._logs.journal.ledger))
        opening = AskedEnd(
            as_at=request.from_as_at,
            basis=await self._opening_basis(request, closing_basis=basis, from_version=from_version),
            day=parse_day_if_given(request.from_day),
        )
        closing = AskedEnd(as_at=request.as_at, basis=basis, day=parse_day_if_given(request.day))
        asked = AskedBridge(query=query, opening=opening, closing=closing)
        ticket = replace(ticket, argument=to_json(asked), earlier_version=from_version)
        return await self._equity_release.about_book(Bridge, ticket)

    async def _opening_basis(self, request: pb.GetBridgeRequest, *, closing_basis: str, from_version: int) -> str:
        """If no basis is named, and the closing one came later, the opening is on the one that was then the first."""
        known = (await self._logs.timeline.at(from_version)).names(nneg.DEFINITION)
        wanted: str = request.from_basis or closing_basis
        if wanted in known:
            return wanted
        if known and not request.from_basis and not request.basis:
            return known[0]
        advice = f"Name one of these with --from-basis: {', '.join(known)}." if known else "Start from a later one."
        raise NotFoundError(f'There was no basis "{wanted}" at version {from_version}. {advice}')


def _with_close(end: BridgeEnd, closes: Sequence[BookClose]) -> BridgeEnd:
    close = close_at(closes, end.version)
    return replace(end, close=close.name, close_day=close.day) if close else end
