"""Sending files that have been read. The commands and the client's own calls both come through here.

A file is read where its user is, by the same readers as ever, and what it holds is streamed in small messages. The
gateway does nothing with an upload until its last message has come.
"""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date
from functools import partial

from housetick.client.calls import Call, Steps, record_in
from housetick.contracts.changes import LoadOrder, OfferHeader, Receipt, SourceFile
from housetick.contracts.choices import BookKind
from housetick.contracts.protobuf import to_message
from housetick.v1 import changes_pb2 as pb
from housetick.v1 import market_pb2
from housetick.v1.changes_pb2_grpc import ChangeServiceStub as Stub


@dataclass(frozen=True, slots=True, kw_only=True)
class OfferUpload:
    header: OfferHeader
    parts: Sequence[bytes]


@dataclass(frozen=True, slots=True, kw_only=True)
class BookUpload:
    file: SourceFile
    cut_off: date | None
    loans: Sequence[bytes]
    rejects: Sequence[bytes]


@dataclass(frozen=True, slots=True, kw_only=True)
class DefinitionsUpload:
    file: SourceFile
    bodies: Mapping[tuple[str, str], str | None]
    """The JSON of each definition by kind and name, or None to remove it."""


def change_call(method: str, request: object) -> Call[Receipt]:
    """Describe a call of ChangeService that gives a receipt."""
    return Call(stub=Stub, method=method, request=request, read=record_in(Receipt, "receipt"), repeatable=False)


def sending_offers(uploads: Sequence[OfferUpload], *, dry_run: bool, reason: str) -> Steps[Receipt]:
    def requests() -> Iterator[pb.UploadOffersRequest]:
        for upload in uploads:
            yield pb.UploadOffersRequest(header=to_message(pb.OfferHeader, upload.header))
            for part in upload.parts:
                yield pb.UploadOffersRequest(part=part)
        yield pb.UploadOffersRequest(last=True, dry_run=dry_run, reason=reason)

    receipt: Receipt = yield change_call("UploadOffers", requests())
    return receipt


def sending_definitions(upload: DefinitionsUpload, *, dry_run: bool, reason: str) -> Steps[Receipt]:
    requests = [pb.DefineRequest(kind=kind, name=name, body=body) for (kind, name), body in upload.bodies.items()]
    file = to_message(market_pb2.SourceFile, upload.file)
    requests[-1].MergeFrom(pb.DefineRequest(last=True, dry_run=dry_run, reason=reason, file=file))
    receipt: Receipt = yield change_call("Define", iter(requests))
    return receipt


def sending_book(
    order: LoadOrder, kind: BookKind, read_tape: Callable[[date], BookUpload], *, dry_run: bool, reason: str
) -> Steps[Receipt]:
    """Load a book. `read_tape` is given the system's day or an old tape's own, which equity release may need."""
    # This is asked before the file is read, so that no loan change made meanwhile is wiped out by the older tape.
    request = pb.BeginLoadRequest(portfolio=order.portfolio, kind=kind)
    start: pb.BeginLoadResponse = yield Call(stub=Stub, method="BeginLoad", request=request, read=lambda reply: reply)
    old_tapes_day = order.old_tapes_day if order.for_close else None
    upload: BookUpload = yield partial(read_tape, old_tapes_day or date.fromisoformat(start.day))

    def requests() -> Iterator[pb.UploadBookRequest]:
        yield pb.UploadBookRequest(
            order=to_message(pb.LoadOrder, replace(order, cut_off=order.cut_off or upload.cut_off))
        )
        for chunk in upload.loans:
            yield pb.UploadBookRequest(loans=chunk)
        for chunk in upload.rejects:
            yield pb.UploadBookRequest(rejects=chunk)
        file = to_message(market_pb2.SourceFile, upload.file)
        yield pb.UploadBookRequest(
            last=True, dry_run=dry_run, reason=reason, file=file, changes_from=start.changes_from
        )

    receipt: Receipt = yield change_call("UploadBook", requests())
    return receipt
