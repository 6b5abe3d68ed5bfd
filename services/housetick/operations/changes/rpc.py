"""The calls that changes.proto describes. Each turns its request into the arguments of one operation."""

import asyncio
from collections.abc import AsyncIterator
from dataclasses import replace
from datetime import date

from housetick.contracts.changes import ListedBook, LoadOrder, OfferHeader, Receipt, SourceFile
from housetick.contracts.choices import BookKind
from housetick.contracts.errors import InputError
from housetick.contracts.names import checked_name
from housetick.contracts.periods import parse_time, today
from housetick.contracts.protobuf import from_request, to_message
from housetick.contracts.records import from_fields
from housetick.operations.changes import (
    books,
    dates,
    deciding,
    defining,
    old_tapes,
    pruning,
    publishing,
    refitting,
    undoing,
)
from housetick.operations.changes.history import HistoryFilter, history_pages, last_versions
from housetick.operations.changes.listing import listed_closes, release_history
from housetick.operations.changes.loads import listed_load, listed_loads
from housetick.operations.changes.occasion import Occasion, TimelineFor
from housetick.streaming.journal.books import changes_so_far, check_kind
from housetick.streaming.journal.inventory import DefinitionKey
from housetick.streaming.journal.loading import Load
from housetick.streaming.serving.calls import Context
from housetick.streaming.serving.logs import Logs
from housetick.streaming.serving.permissions import CALLER, visible
from housetick.streaming.serving.versions import given_version, journal_version
from housetick.v1 import changes_pb2 as pb
from housetick.v1.changes_pb2_grpc import ChangeServiceServicer

# A stream that is cancelled can look like one that has ended, so the client must say that it has.
_CUT_OFF = "The upload ended with no message that has `last` set. Nothing was changed."
_LATEST_LOADS = 100


class ChangeService(ChangeServiceServicer):
    """An upload is kept in memory until it is whole, so one that is cut off leaves nothing behind."""

    def __init__(self, logs: Logs, timeline_for: TimelineFor | None = None) -> None:
        self._logs = logs
        self._journal = logs.journal
        self._ledger = logs.journal.ledger
        self._timeline_for = timeline_for or (lambda _feeds: logs.timeline)

    async def _occasion(self, *, reason: str, dry_run: bool = False) -> Occasion:
        grant = CALLER.get()
        signature = grant.signature(reason)
        await self._journal.catch_up()
        return Occasion(
            journal=self._journal, timeline_for=self._timeline_for, grant=grant, signature=signature, dry_run=dry_run
        )

    async def UploadOffers(
        self, request_iterator: AsyncIterator[pb.UploadOffersRequest], context: Context
    ) -> pb.UploadOffersResponse:
        uploads: list[tuple[OfferHeader, list[bytes]]] = []
        request = pb.UploadOffersRequest()
        async for request in request_iterator:
            if request.HasField("header"):
                uploads.append((from_request(OfferHeader, request.header), []))
            if not uploads:
                raise InputError("header: the first message needs one.")
            if request.part:
                _header, parts = uploads[-1]
                parts.append(request.part)
        if not request.last:
            raise InputError(_CUT_OFF)
        offers = [await asyncio.to_thread(publishing.uploaded_offer, header, parts) for header, parts in uploads]
        occasion = await self._occasion(reason=request.reason, dry_run=request.dry_run)
        return pb.UploadOffersResponse(receipt=_message(await publishing.publish_offers(occasion, offers)))

    async def BeginLoad(self, request: pb.BeginLoadRequest, context: Context) -> pb.BeginLoadResponse:
        changes_from = await changes_so_far(self._journal)
        kind = from_fields(BookKind, request.kind, "kind")
        check_kind(self._journal, checked_name(request.portfolio, "portfolio"), kind)
        return pb.BeginLoadResponse(changes_from=changes_from, day=str(self._ledger.day or today()))

    async def UploadBook(
        self, request_iterator: AsyncIterator[pb.UploadBookRequest], context: Context
    ) -> pb.UploadBookResponse:
        order = None
        loan_chunks = []
        reject_chunks = []
        request = pb.UploadBookRequest()
        async for request in request_iterator:
            order = order or from_request(LoadOrder, request.order)
            if request.loans:
                loan_chunks.append(request.loans)
            if request.rejects:
                reject_chunks.append(request.rejects)
        if not request.last or order is None:
            raise InputError(_CUT_OFF)
        if not 0 <= request.changes_from <= await changes_so_far(self._journal):
            raise InputError("changes_from: give what BeginLoad gave.")
        occasion = await self._occasion(reason=request.reason, dry_run=request.dry_run)
        load = Load(
            order=order,
            loans=await asyncio.to_thread(books.uploaded_loans, loan_chunks),
            rejects=await asyncio.to_thread(books.uploaded_rows, reject_chunks) if reject_chunks else None,
            file=from_request(SourceFile, request.file),
            changes_from=request.changes_from,
            signature=occasion.signature,
            visible_portfolios=visible(self._ledger.books),
        )
        receipt = await (old_tapes.load(occasion, load) if order.for_close else books.load(occasion, load))
        return pb.UploadBookResponse(receipt=_message(receipt))

    async def Define(self, request_iterator: AsyncIterator[pb.DefineRequest], context: Context) -> pb.DefineResponse:
        bodies: dict[DefinitionKey, str | None] = {}
        request = pb.DefineRequest()
        async for request in request_iterator:
            bodies[request.kind, request.name] = request.body if request.HasField("body") else None
        if not request.last:
            raise InputError(_CUT_OFF)
        occasion = await self._occasion(reason=request.reason, dry_run=request.dry_run)
        receipt = await defining.define(occasion, bodies, from_request(SourceFile, request.file))
        return pb.DefineResponse(receipt=_message(receipt))

    async def Refit(self, request: pb.RefitRequest, context: Context) -> pb.RefitResponse:
        occasion = await self._occasion(reason=request.reason, dry_run=request.dry_run)
        return pb.RefitResponse(receipt=_message(await refitting.refit(occasion, request.name)))

    async def RemoveBook(self, request: pb.RemoveBookRequest, context: Context) -> pb.RemoveBookResponse:
        occasion = await self._occasion(reason=request.reason, dry_run=request.dry_run)
        return pb.RemoveBookResponse(receipt=_message(await books.remove_book(occasion, request.portfolio)))

    async def RenameBook(self, request: pb.RenameBookRequest, context: Context) -> pb.RenameBookResponse:
        occasion = await self._occasion(reason=request.reason, dry_run=request.dry_run)
        receipt = await books.rename_book(occasion, request.portfolio, new_name=request.new_name)
        return pb.RenameBookResponse(receipt=_message(receipt))

    async def Undo(self, request: pb.UndoRequest, context: Context) -> pb.UndoResponse:
        occasion = await self._occasion(reason=request.reason, dry_run=request.dry_run)
        return pb.UndoResponse(receipt=_message(await undoing.undo(occasion, request.version)))

    async def AcceptHeld(self, request: pb.AcceptHeldRequest, context: Context) -> pb.AcceptHeldResponse:
        occasion = await self._occasion(reason=request.reason, dry_run=request.dry_run)
        return pb.AcceptHeldResponse(receipt=_message(await deciding.accept_held(occasion, request.id)))

    async def DropHeld(self, request: pb.DropHeldRequest, context: Context) -> pb.DropHeldResponse:
        occasion = await self._occasion(reason=request.reason)
        return pb.DropHeldResponse(receipt=_message(await deciding.drop_held(occasion, request.id)))

    async def MakeClose(self, request: pb.MakeCloseRequest, context: Context) -> pb.MakeCloseResponse:
        occasion = await self._occasion(reason=request.reason)
        day = _day_in(request.day) if request.day else None
        receipt = await dates.make_close(occasion, request.name, version=given_version(request), day=day)
        return pb.MakeCloseResponse(receipt=_message(receipt))

    async def SetDay(self, request: pb.SetDayRequest, context: Context) -> pb.SetDayResponse:
        occasion = await self._occasion(reason=request.reason, dry_run=request.dry_run)
        return pb.SetDayResponse(version=await dates.set_day(occasion, _day_in(request.day), force=request.force))

    async def Prune(self, request: pb.PruneRequest, context: Context) -> pb.PruneResponse:
        occasion = await self._occasion(reason=request.reason)
        pruned = await pruning.prune_books(
            self._journal, keep=request.keep, dry_run=request.dry_run, signature=occasion.signature
        )
        return pb.PruneResponse(books=(to_message(pb.PrunedBook, book) for book in pruned))

    async def SettleDeadLetters(
        self, request: pb.SettleDeadLettersRequest, context: Context
    ) -> pb.SettleDeadLettersResponse:
        if bool(request.ids) == request.all:
            raise InputError("Give the ids of some dead letters, or --all.")
        letters = self._logs.dead_letters
        await letters.catch_up()
        chosen = list(request.ids or letters.waiting)
        await letters.settle(chosen, replay=request.replay)
        return pb.SettleDeadLettersResponse(settled=len(chosen))

    async def StreamHistory(
        self, request: pb.StreamHistoryRequest, context: Context
    ) -> AsyncIterator[pb.StreamHistoryResponse]:
        wanted = _history_filter(request)
        await journal_version(self._journal)
        latest = self._ledger.version
        last = given_version(request)
        end = latest if last is None else min(last, latest)
        versions = range((given_version(request, "after_version") or 0) + 1, end + 1)
        if (count := given_version(request, "last")) is not None:
            versions = await last_versions(self._journal, CALLER.get(), wanted, versions, count=count)
        async for items in history_pages(self._journal, CALLER.get(), wanted, versions):
            yield pb.StreamHistoryResponse(items=(to_message(pb.HistoryItem, item) for item in items))

    async def ListReleases(self, request: pb.ListReleasesRequest, context: Context) -> pb.ListReleasesResponse:
        await journal_version(self._journal)
        history = release_history(self._ledger, CALLER.get(), only_held=request.only_held)
        return to_message(pb.ListReleasesResponse, history)

    async def ListBooks(self, request: pb.ListBooksRequest, context: Context) -> pb.ListBooksResponse:
        version = await journal_version(self._journal, given_version(request))
        books_then = (await self._timeline_for(()).at(version)).books
        if old_tape := self._ledger.old_tape_at(version):
            standing = self._ledger.closed.old_tapes.values()
            books_then = {tape.portfolio: tape for tape in (*standing, old_tape) if tape.close == old_tape.close}
        listed = [
            ListedBook(
                portfolio=book.portfolio,
                kind=book.kind,
                version=self._ledger.versions[book.id],
                source=book.source,
                loans=book.loans,
                cut_off=book.summary.cut_off if book.summary else None,
                own_columns=book.own_columns,
            )
            for book in (books_then[name] for name in sorted(visible(books_then)))
        ]
        return pb.ListBooksResponse(books=(to_message(pb.ListedBook, book) for book in listed))

    async def ListLoads(self, request: pb.ListLoadsRequest, context: Context) -> pb.ListLoadsResponse:
        version = await journal_version(self._journal, given_version(request))
        loads = listed_loads(self._ledger, up_to=version)
        wanted = request.portfolio
        response = pb.ListLoadsResponse()
        if book := (await self._timeline_for(()).asked_at(version, wanted)).books.get(wanted):
            in_use = loads.get(book.id) or listed_load(self._ledger, book, earlier=None, known_at=version)
            # The book may have been renamed since, and to a name that the caller's token does not cover.
            response.in_use.CopyFrom(to_message(pb.ListedLoad, replace(in_use, portfolio=wanted)))
            wanted = in_use.portfolio
        covers = CALLER.get().covers
        listed = [load for load in loads.values() if covers(load.portfolio) and wanted in ("", load.portfolio)]
        response.loads.extend(to_message(pb.ListedLoad, load) for load in listed[-_LATEST_LOADS:])
        return response

    async def ListCloses(self, request: pb.ListClosesRequest, context: Context) -> pb.ListClosesResponse:
        await journal_version(self._journal)
        listed = listed_closes(self._ledger, CALLER.get())
        return pb.ListClosesResponse(closes=(to_message(pb.ListedClose, close) for close in listed))

    async def ListDeadLetters(self, request: pb.ListDeadLettersRequest, context: Context) -> pb.ListDeadLettersResponse:
        letters = self._logs.dead_letters
        await letters.catch_up()
        listed = (pb.ListedLetter(id=letter.id, reason=letter.reason) for letter in letters.waiting.values())
        return pb.ListDeadLettersResponse(letters=listed)


def _day_in(text: str) -> date:
    return from_fields(date, text, "day")


def _message(receipt: Receipt) -> pb.Receipt:
    return to_message(pb.Receipt, receipt)


def _history_filter(request: pb.StreamHistoryRequest) -> HistoryFilter:
    keys = {
        "kinds": list(request.kinds),
        "portfolio": request.portfolio,
        "feed": request.feed or None,
        "who": request.who,
        "since": parse_time(request.since, start_of_day=True) if request.since else None,
        "until": parse_time(request.until) if request.until else None,
    }
    return from_fields(HistoryFilter, keys)
