"""The calls on books and their valuations."""

from collections.abc import Iterable, Iterator
from itertools import islice

from housetick.client.calls import (
    Call,
    Stream,
    record_in,
    records_in,
    result_watch,
    whole_reply,
)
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
        """Return the names of the mortgage portfolios."""
        request = pb.ListPortfoliosRequest()
        return Call(stub=Stub, method="ListPortfolios", request=request, read=lambda reply: list(reply.portfolios))

    @call
    def valuation(self, portfolio: str, version: int | None = None, *, as_at: str = "") -> Call[Valuation]:
        """Return the latest valuation, or the one at exactly `version`, waiting for that if need be.

        `as_at` asks for an earlier month of the index.
        """
        request = pb.GetValuationRequest(portfolio=portfolio, as_at=as_at, version=version)
        return Call(stub=Stub, method="GetValuation", request=request, read=record_in(Valuation, "valuation"))

    @stream
    def watch_valuation(self, portfolio: str, after_version: int | None = None) -> Stream[Valuation]:
        """Yield the valuation now and whenever it changes, or every change after a version."""
        request = pb.WatchValuationRequest(portfolio=portfolio, after_version=after_version)
        return result_watch(stub=Stub, method="WatchValuation", request=request, record=Valuation, field="valuation")

    @call
    def loan(self, portfolio: str, loan_id: str, version: int | None = None, *, as_at: str = "") -> Call[ExplainedLoan]:
        """Return one loan's value, with its working."""
        request = pb.GetLoanRequest(portfolio=portfolio, loan_id=loan_id, as_at=as_at, version=version)
        return Call(stub=Stub, method="GetLoan", request=request, read=whole_reply(ExplainedLoan))

    @stream
    def loans(
        self, portfolio: str, version: int | None = None, *, as_at: str = "", scenario: str = "", only: str = ""
    ) -> Stream[LoanValue]:
        """Yield every loan with its value.

        In a `scenario`, the values are those of its worst year. `only` may be "referred" or "due".
        """
        request = pb.StreamLoansRequest(portfolio=portfolio, as_at=as_at, scenario=scenario, only=only, version=version)
        return Stream(stub=Stub, method="StreamLoans", request=request, read=records_in(LoanValue, "loans"))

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
        """Return why the value moved between two versions, or two months. By default this is its last move."""
        request = pb.ExplainMovementRequest(
            portfolio=portfolio, from_version=from_version, version=version, from_as_at=from_as_at, as_at=as_at
        )
        return Call(stub=Stub, method="ExplainMovement", request=request, read=record_in(Movement, "movement"))

    @call
    def sources(self, portfolio: str, version: int | None = None) -> Call[list[Source]]:
        """Return the files and definitions that a portfolio's figures rest on."""
        request = pb.ListSourcesRequest(portfolio=portfolio, version=version)
        return Call(stub=Stub, method="ListSources", request=request, read=records_in(Source, "sources"))

    @stream
    def rejects(self, portfolio: str, version: int | None = None) -> Stream[list[str]]:
        """Yield a row of headings, and then the rows of the portfolio's tape that were left out, if there were any."""
        request = pb.StreamRejectsRequest(portfolio=portfolio, version=version)
        return Stream(stub=Stub, method="StreamRejects", request=request, read=lambda reply: [list(reply.cells)])

    @call
    def change_loans(self, changes: Iterable[LoanChange]) -> Call[int]:
        """Add, replace or redeem loans, and return the version that shows the changes."""
        request = pb.ChangeLoansRequest(changes=[to_message(pb.LoanChange, change) for change in changes])
        return Call(
            stub=Stub, method="ChangeLoans", request=request, read=lambda reply: int(reply.version), repeatable=False
        )

    @call
    def load_book(self, portfolio: str, loans: Iterable[Loan]) -> Call[int]:
        """Replace a portfolio's loans, and return the version that shows the new book."""

        def requests() -> Iterator[pb.LoadBookRequest]:
            remaining = iter(loans)
            while messages := [to_message(pb.Loan, loan) for loan in islice(remaining, _LOANS_A_MESSAGE)]:
                yield pb.LoadBookRequest(portfolio=portfolio, loans=messages)
            yield pb.LoadBookRequest(portfolio=portfolio, last=True)

        return Call(
            stub=Stub, method="LoadBook", request=requests(), read=lambda reply: int(reply.version), repeatable=False
        )
