"""PortfolioService."""

import asyncio
from collections.abc import AsyncIterator, Sequence

import polars as pl

from housetick.books.loans import Loan, LoanChange, to_columns
from housetick.bus import avro, topics
from housetick.bus.books import changes_so_far, unpack, write_book
from housetick.bus.connection import Message
from housetick.bus.entries import Cut
from housetick.bus.outputs import ResultLog
from housetick.bus.tickets import Dispatcher
from housetick.bus.timeline import Timeline
from housetick.errors import InputError, NotFoundError, UnavailableError
from housetick.gateway.calls import Context
from housetick.gateway.versions import given_version, journal_version, result_version
from housetick.market.series import checked_name
from housetick.portfolio.records import KIND, ExplainedLoan, Valuation
from housetick.protobuf import from_request, to_message
from housetick.v1 import portfolio_pb2 as pb
from housetick.v1.portfolio_pb2_grpc import PortfolioServiceServicer


class PortfolioService(PortfolioServiceServicer):
    def __init__(self, timeline: Timeline, results: ResultLog) -> None:
        self._timeline, self._journal, self._results = timeline, timeline.journal, results
        self._queries = Dispatcher(timeline.journal.bus, topics.queries(KIND))

    async def _check_known(self, portfolio: str) -> None:
        if portfolio not in self._journal.ledger.books:
            await journal_version(self._journal)
        if portfolio not in self._journal.ledger.books:
            raise NotFoundError.among("portfolio", portfolio, self._journal.ledger.books)

    async def _shards(self, portfolio: str, wanted: int | None) -> tuple[int, range]:
        version = await journal_version(self._journal, wanted)
        await self._check_known(portfolio)
        if (book := (await self._timeline.at(version)).books.get(portfolio)) is None:
            raise NotFoundError(f'"{portfolio}" had no book at version {version}.')
        return version, range(len(book.shards))

    async def ListPortfolios(self, request: pb.ListPortfoliosRequest, context: Context) -> pb.ListPortfoliosResponse:
        await journal_version(self._journal)
        return pb.ListPortfoliosResponse(portfolios=sorted(self._journal.ledger.books))

    async def GetValuation(self, request: pb.GetValuationRequest, context: Context) -> pb.GetValuationResponse:
        wanted = given_version(request)
        await journal_version(self._journal, wanted or 0)
        await self._check_known(request.portfolio)
        version = await result_version(self._journal, self._results, wanted)
        if (result := await self._results.at(request.portfolio, version)) is None:
            if wanted is None:
                raise UnavailableError(f'"{request.portfolio}" is not valued yet. Is the portfolio service running?')
            raise NotFoundError(f'"{request.portfolio}" had no book at version {version}.')
        valuation = to_message(pb.Valuation, avro.decode(result, Valuation))
        valuation.version = version  # Nothing has moved it since it was worked out.
        return pb.GetValuationResponse(valuation=valuation, journal_version=self._journal.ledger.version)

    async def WatchValuation(
        self, request: pb.WatchValuationRequest, context: Context
    ) -> AsyncIterator[pb.WatchValuationResponse]:
        await self._check_known(request.portfolio)
        seen = given_version(request, "after_version")
        if seen is None:
            seen = self._results.version
            pending = list(filter(None, [self._results.latest.get(request.portfolio)]))
        elif seen > self._journal.ledger.version and seen > await journal_version(self._journal):
            raise InputError(f"after_version: {seen} is past the journal's end, {self._journal.ledger.version}.")
        else:
            pending = []
        while True:
            for result in pending:
                valuation = avro.decode(result, Valuation)
                seen = max(seen, valuation.version)
                yield pb.WatchValuationResponse(valuation=to_message(pb.Valuation, valuation))
            while not (pending := await self._results.after(request.portfolio, seen)):
                await self._results.advance()

    async def GetLoan(self, request: pb.GetLoanRequest, context: Context) -> pb.GetLoanResponse:
        version, shards = await self._shards(request.portfolio, given_version(request))
        answers = await self._queries.ask(version, request.portfolio, shards, "loan", request.loan_id[:1000])
        if (answer := next(filter(None, answers), None)) is None:
            raise NotFoundError(f'There is no loan "{request.loan_id}" in "{request.portfolio}" at version {version}.')
        response = to_message(pb.GetLoanResponse, avro.decode(answer, ExplainedLoan))
        response.version = version
        return response

    async def StreamLoans(
        self, request: pb.StreamLoansRequest, context: Context
    ) -> AsyncIterator[pb.StreamLoansResponse]:
        version, shards = await self._shards(request.portfolio, given_version(request))
        for shard in shards:
            after = ""
            while True:
                (answer,) = await self._queries.ask(version, request.portfolio, [shard], "page", after)
                page = unpack(answer).with_columns(pl.col(pl.Date).cast(pl.String))
                if not page.height:
                    break
                yield pb.StreamLoansResponse(version=version, loans=(pb.LoanValue(**row) for row in page.to_dicts()))
                after = page["loan_id"][-1]

    async def ChangeLoans(self, request: pb.ChangeLoansRequest, context: Context) -> pb.ChangeLoansResponse:
        changes = await asyncio.to_thread(_checked_changes, request.changes)
        for portfolio in {change.portfolio for change in changes}:
            await self._check_known(portfolio)
        ledger, version = self._journal.ledger, self._journal.ledger.version
        messages = (Message(avro.encode(change), change.portfolio) for change in changes)
        last = max(await self._journal.bus.send(topics.LOAN_CHANGES, messages))
        while True:
            version += 1
            await self._journal.reach(version)
            if isinstance(entry := ledger.entries[version - 1], Cut) and entry.end > last:
                return pb.ChangeLoansResponse(version=version)

    async def LoadBook(
        self, request_iterator: AsyncIterator[pb.LoadBookRequest], context: Context
    ) -> pb.LoadBookResponse:
        changes_from = await changes_so_far(self._journal)
        portfolio, parts, count, ended = "", [], 0, False
        async for request in request_iterator:
            portfolio = portfolio or checked_name(request.portfolio, "portfolio")
            if request.portfolio not in ("", portfolio):
                raise InputError("portfolio: one stream loads one book.")
            parts.append(await asyncio.to_thread(_checked_loans, request.loans, count))
            count, ended = count + len(request.loans), request.last
        # A stream that is cancelled can look like one that has ended, so the client must say that it has.
        if not ended or not count:
            raise InputError("A book needs at least one loan, and `last` set in its last message.")
        loans = pl.concat(parts)
        if len(repeated := loans["loan_id"].filter(loans["loan_id"].is_duplicated())):
            raise InputError(f'loan_id: "{repeated[0]}" is there more than once.')
        version = await write_book(self._journal, portfolio, loans, changes_from, "gRPC")
        return pb.LoadBookResponse(version=version, loans=count)


def _checked_changes(messages: Sequence[pb.LoanChange]) -> list[LoanChange]:
    if not messages:
        raise InputError("changes: give at least one.")
    changes = []
    for position, message in enumerate(messages):
        try:
            changes.append(from_request(LoanChange, message))
            changes[-1].check()
        except InputError as error:
            raise InputError(f"changes[{position}]: {error} None of the changes was made.") from None
    return changes


def _checked_loans(messages: Sequence[pb.Loan], before: int) -> pl.DataFrame:
    loans = []
    for position, message in enumerate(messages, start=before):
        try:
            loans.append(from_request(Loan, message))
            loans[-1].check()
        except InputError as error:
            raise InputError(f"loans[{position}]: {error} The book was not loaded.") from None
    return to_columns(loans)
