"""The RPCs of SliceService that read saved slices. They are published, so only an old tape's need a worker."""

from abc import ABC, abstractmethod
from collections.abc import AsyncIterator
from dataclasses import dataclass
from typing import Any

from housetick import registry
from housetick.contracts.choices import SLICE, BookKind
from housetick.contracts.errors import FailedError, InputError, NotFoundError, suggestion
from housetick.contracts.names import pair_name
from housetick.contracts.protobuf import to_message
from housetick.contracts.saved_slices import SAVED_SLICES, SavedSlice, SliceDefinition, slices_for
from housetick.contracts.slices import Slice
from housetick.streaming.serving.calls import Context
from housetick.streaming.serving.logs import Logs
from housetick.streaming.serving.queries import kind_of_book
from housetick.streaming.serving.results import Results
from housetick.streaming.serving.versions import given_version, journal_version
from housetick.v1 import slices_pb2 as pb


def saved_slice_results(logs: Logs) -> dict[BookKind, Results[Slice]]:
    """Return the published slices of each kind of book."""
    return {
        book_kind: Results(logs, processor.name, result_kind)
        for book_kind, result_kind in SAVED_SLICES.items()
        for processor in registry.declarations()
        if result_kind in processor.results
    }


@dataclass(frozen=True, slots=True, kw_only=True)
class _SlicesOfBook:
    """The saved slices that one book has at a version, and where their results are."""

    portfolio: str
    version: int
    """The version of the results. If none was asked for and the processor is far behind, it is the last finished."""
    definitions: dict[str, SliceDefinition]
    results: Results[Slice]

    def result_name(self, name: str) -> str:
        """Return the name of a slice's result. A refusal tells nothing of another book's slices."""
        if name not in self.definitions:
            raise NotFoundError(
                f'"{self.portfolio}" has no saved slice "{name}" at version {self.version}.'
                f"{suggestion(name, self.definitions)} It has: {', '.join(self.definitions) or 'none'}."
            )
        return pair_name(self.portfolio, name)


class SavedSliceRpcs(ABC):
    """A base of SliceService."""

    def __init__(self, logs: Logs) -> None:
        self._logs = logs
        self._results = saved_slice_results(logs)

    async def GetSavedSlice(self, request: pb.GetSavedSliceRequest, context: Context) -> pb.GetSavedSliceResponse:
        book = await self._slices_of_book(request)
        sliced = await self._saved_slice(book, request.name, request)
        return pb.GetSavedSliceResponse(slice=to_message(pb.Slice, sliced))

    async def ListSavedSlices(self, request: pb.ListSavedSlicesRequest, context: Context) -> pb.ListSavedSlicesResponse:
        book = await self._slices_of_book(request)
        response = pb.ListSavedSlicesResponse(version=book.version)
        for name, definition in book.definitions.items():
            title = definition.title_or(name)
            try:
                sliced = await self._saved_slice(book, name, request)
                saved = SavedSlice(name=name, title=title, slice=sliced, query=definition.query)
            except FailedError as error:
                saved = SavedSlice(name=name, title=title, slice=None, problem=str(error), query=definition.query)
            response.slices.append(to_message(pb.SavedSlice, saved))
        return response

    async def WatchSlice(self, request: pb.WatchSliceRequest, context: Context) -> AsyncIterator[pb.WatchSliceResponse]:
        book = await self._slices_of_book(request)
        async for sliced in book.results.watch(book.result_name(request.name), request):
            yield pb.WatchSliceResponse(slice=to_message(pb.Slice, sliced))

    @abstractmethod
    async def sliced(self, request: pb.GetSliceRequest) -> Slice:
        """Ask the workers for a slice."""

    async def _saved_slice(self, book: _SlicesOfBook, name: str, request: Any) -> Slice:
        result_name = book.result_name(name)
        if not self._logs.journal.ledger.old_tape_at(book.version):
            return await book.results.at(result_name, book.version, request)
        definition = book.definitions[name]
        asked = pb.GetSliceRequest(
            portfolio=book.portfolio,
            version=book.version,
            query=to_message(pb.SliceQuery, definition.query),
            scenario=definition.scenario,
            basis=definition.basis,
        )
        try:
            return definition.labelled(await self.sliced(asked), name)
        except InputError as error:
            raise FailedError(f'The slice "{name}" cannot be had of this old tape. {error}') from None

    async def _slices_of_book(self, request: Any) -> _SlicesOfBook:
        """Return the slices of the request's version, or else of the latest, once they have been published."""
        portfolio = request.portfolio
        version = await journal_version(self._logs.journal, given_version(request))
        kind = await kind_of_book(self._logs, portfolio, version)
        definitions = (await self._logs.timeline.at(version)).all(SLICE, SliceDefinition)
        if not self._logs.journal.ledger.old_tape_at(version):
            version = await self._results[kind].version_for(request)
        return _SlicesOfBook(
            portfolio=portfolio,
            version=version,
            definitions=slices_for(portfolio, kind, definitions),
            results=self._results[kind],
        )
