"""The calls on books and their valuations."""

from collections.abc import Iterable, Iterator
from itertools import islice

from housetick.client.calls import Call, Stream, each, one, results
from housetick.client.methods import call, stream
from housetick.contracts.loans import Loan, LoanChange
from housetick.contracts.portfolio import ExplainedLoan, LoanValue, Movement, Source, Valuation
from housetick.contracts.protobuf import to_message
from housetick.v1 import portfolio_pb2 as pb
from housetick.v1.portfolio_pb2_grpc import PortfolioServiceStub as Stub

_LOANS_A_MESSAGE = 10_000


class PortfolioCalls:
    @call
    def portfolios(self) -> Call[list[str]]:
        return Call(Stub, "ListPortfolios", pb.ListPortfoliosRequest(), lambda reply: list(reply.portfolios))

    @call
    def valuation(self, portfolio: str, version: int | None = None, *, as_at: str = "") -> Call[Valuation]:
        """The latest, or as known at exactly `version`, which it waits for. `as_at` is an earlier index month."""
        request = pb.GetValuationRequest(portfolio=portfolio, as_at=as_at, version=version)
        return Call(Stub, "GetValuation", request, one(Valuation, "valuation"))

    @stream
    def watch_valuation(self, portfolio: str, after_version: int | None = None) -> Stream[Valuation]:
        """The current valuation and every later one; or every one after a version."""
        request = pb.WatchValuationRequest(portfolio=portfolio, after_version=after_version)
        return results(Stub, "WatchValuation", request, Valuation, "valuation")

    @call
    def loan(self, portfolio: str, loan_id: str, version: int | None = None, *, as_at: str = "") -> Call[ExplainedLoan]:
        request = pb.GetLoanRequest(portfolio=portfolio, loan_id=loan_id, as_at=as_at, version=version)
        return Call(Stub, "GetLoan", request, one(ExplainedLoan))

    @stream
    def loans(
        self, portfolio: str, version: int | None = None, *, as_at: str = "", scenario: str = "", only: str = ""
    ) -> Stream[LoanValue]:
        """In a `scenario`, as in its worst year. `only` is referred or due."""
        request = pb.StreamLoansRequest(portfolio=portfolio, as_at=as_at, scenario=scenario, only=only, version=version)
        return Stream(Stub, "StreamLoans", request, each(LoanValue, "loans"))

    @call
    def movement(
        self,
        portfolio: str,
        from_version: int | None = None,
        version: int | None = None,
        *,
        from_as_at: str = "",
        as_at: str = "",
    ) -> Call[Movement]:
        """Why the value moved between two versions, or two months. By default, its last move."""
        request = pb.ExplainMovementRequest(
            portfolio=portfolio, from_version=from_version, version=version, from_as_at=from_as_at, as_at=as_at
        )
        return Call(Stub, "ExplainMovement", request, one(Movement, "movement"))

    @call
    def sources(self, portfolio: str, version: int | None = None) -> Call[list[Source]]:
        """The files and definitions that its figures rest on."""
        return Call(
            Stub, "ListSources", pb.ListSourcesRequest(portfolio=portfolio, version=version), each(Source, "sources")
        )

    @stream
    def rejects(self, portfolio: str, version: int | None = None) -> Stream[list[str]]:
        """The rows of its tape that were left out, if any, after a row of headings."""
        request = pb.StreamRejectsRequest(portfolio=portfolio, version=version)
        return Stream(Stub, "StreamRejects", request, lambda reply: [list(reply.cells)])

    @call
    def change_loans(self, changes: Iterable[LoanChange]) -> Call[int]:
        """Gives the version that shows the changes."""
        request = pb.ChangeLoansRequest(changes=[to_message(pb.LoanChange, change) for change in changes])
        return Call(Stub, "ChangeLoans", request, lambda reply: int(reply.version), repeatable=False)

    @call
    def load_book(self, portfolio: str, loans: Iterable[Loan]) -> Call[int]:
        """Gives the version that shows the book."""

        def requests() -> Iterator[pb.LoadBookRequest]:
            rest = iter(loans)
            while some := [to_message(pb.Loan, loan) for loan in islice(rest, _LOANS_A_MESSAGE)]:
                yield pb.LoadBookRequest(portfolio=portfolio, loans=some)
            yield pb.LoadBookRequest(portfolio=portfolio, last=True)

        return Call(Stub, "LoadBook", requests(), lambda reply: int(reply.version), repeatable=False)
