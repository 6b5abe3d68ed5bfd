"""The calls on books and their valuations."""

from collections.abc import Iterable, Iterator
from datetime import date
from itertools import islice
from os import PathLike

from housetick.client.calls import (
    Call,
    Steps,
    Stream,
    Version,
    day_in_words,
    numbered,
    record_in,
    records_in,
    result_watch,
    whole_reply,
)
from housetick.client.changes import PathOrFrame, loading_file
from housetick.client.methods import call, steps, stream
from housetick.contracts.changes import LoadOrder
from housetick.contracts.choices import BookKind
from housetick.contracts.errors import HeldError, HousetickError, InputError, warn
from housetick.contracts.filters import Filters
from housetick.contracts.loans import Loan, LoanChange
from housetick.contracts.market import Verdict
from housetick.contracts.portfolio import ExplainedLoan, LoanValue, Movement, Source, Valuation
from housetick.contracts.protobuf import to_message
from housetick.contracts.records import to_request_fields
from housetick.contracts.slices import LoanQuery, Sorts
from housetick.v1 import columns_pb2
from housetick.v1 import portfolio_pb2 as pb
from housetick.v1.portfolio_pb2_grpc import PortfolioServiceStub as Stub

_LOANS_A_MESSAGE = 10_000


class PortfolioCalls:
    @call
    def portfolios(self) -> Call[list[str]]:
        """Return the names of the mortgage portfolios. `books` lists those of both kinds."""
        request = pb.ListPortfoliosRequest()
        return Call(stub=Stub, method="ListPortfolios", request=request, read=lambda reply: list(reply.portfolios))

    @call
    def valuation(self, portfolio: str, version: Version = None, *, as_at: str = "") -> Call[Valuation]:
        """Return the latest valuation, or the one at exactly `version`, waiting for that if need be.

        `as_at` asks for an earlier month of the index.
        """
        request = pb.GetValuationRequest(portfolio=portfolio, as_at=as_at, version=numbered(version))
        return Call(stub=Stub, method="GetValuation", request=request, read=record_in(Valuation, "valuation"))

    @stream
    def watch_valuation(self, portfolio: str, after_version: Version = None) -> Stream[Valuation]:
        """Yield the valuation now and whenever it changes, or every change after a version."""
        request = pb.WatchValuationRequest(portfolio=portfolio, after_version=numbered(after_version))
        return result_watch(stub=Stub, method="WatchValuation", request=request, record=Valuation, field="valuation")

    @call
    def loan(self, portfolio: str, loan_id: str, version: Version = None, *, as_at: str = "") -> Call[ExplainedLoan]:
        """Return one loan's value, with its working."""
        request = pb.GetLoanRequest(portfolio=portfolio, loan_id=loan_id, as_at=as_at, version=numbered(version))
        return Call(stub=Stub, method="GetLoan", request=request, read=whole_reply(ExplainedLoan))

    @stream
    def loans(
        self,
        portfolio: str,
        version: Version = None,
        *,
        as_at: str = "",
        scenario: str = "",
        only: str = "",
        where: Filters = (),
        sort: Sorts = (),
        top: int | None = None,
    ) -> Stream[LoanValue]:
        """Yield every loan with its value, or those that pass a filter, or the `top` ones in some order.

        In a `scenario`, the values are those of its worst year. `only` may be "referred" or "due".
        """
        request = pb.StreamLoansRequest(
            portfolio=portfolio,
            as_at=as_at,
            scenario=scenario,
            only=only,
            version=numbered(version),
            query=to_message(columns_pb2.LoanQuery, LoanQuery.written(where=where, sort=sort, top=top)),
        )
        return Stream(stub=Stub, method="StreamLoans", request=request, read=records_in(LoanValue, "loans"))

    @call
    def movement(
        self,
        portfolio: str,
        from_version: Version = None,
        version: Version = None,
        *,
        from_as_at: str = "",
        as_at: str = "",
    ) -> Call[Movement]:
        """Return why the value moved between two versions, or two months.

        By default it is since the last close or, with no close, it is the last move.
        """
        request = pb.ExplainMovementRequest(
            portfolio=portfolio,
            from_version=numbered(from_version),
            version=numbered(version),
            from_as_at=from_as_at,
            as_at=as_at,
        )
        return Call(stub=Stub, method="ExplainMovement", request=request, read=record_in(Movement, "movement"))

    @call
    def sources(
        self, portfolio: str, version: Version = None, *, basis: str = "", on: date | str | None = None
    ) -> Call[list[Source]]:
        """Return the files and definitions that a portfolio's figures rest on. The keywords are for equity release."""
        request = pb.ListSourcesRequest(
            portfolio=portfolio, version=numbered(version), basis=basis, day=day_in_words(on)
        )
        return Call(stub=Stub, method="ListSources", request=request, read=records_in(Source, "sources"))

    @stream
    def rejects(self, portfolio: str, version: Version = None) -> Stream[list[str]]:
        """Yield a row of headings, and then the rows of the portfolio's tape that were left out, if there were any."""
        request = pb.StreamRejectsRequest(portfolio=portfolio, version=numbered(version))
        return Stream(stub=Stub, method="StreamRejects", request=request, read=lambda reply: [list(reply.cells)])

    @call
    def change_loans(self, changes: Iterable[LoanChange], *, reason: str = "") -> Call[int]:
        """Add, replace or redeem loans, and return the version that shows the changes."""
        request = pb.ChangeLoansRequest(changes=to_request_fields(LoanChange, changes), reason=reason)
        return Call(
            stub=Stub, method="ChangeLoans", request=request, read=lambda reply: int(reply.version), repeatable=False
        )

    @steps
    def load_book(self, portfolio: str, loans: Iterable[Loan] | PathOrFrame, *, reason: str = "") -> Steps[int]:
        """Replace a portfolio's loans, and return the version that shows the new book. Raise InputError if it is held.

        `loans` may also be the path of a tape of mortgages, or a data frame. `load` has more options for those.
        """
        if not (isinstance(loans, str | PathLike) or hasattr(loans, "columns")):
            return (yield from _loading_records(portfolio, loans, reason=reason))
        order = LoadOrder(portfolio=portfolio)
        receipt = yield from loading_file(order, loans, kind=BookKind.MORTGAGE, dry_run=False, reason=reason)
        if receipt.verdict is Verdict.HELD:
            raise HeldError.of(f'The book "{portfolio}"', reasons=receipt.reasons, hold_id=receipt.id)
        return receipt.version


def _loading_records(portfolio: str, loans: Iterable[Loan], *, reason: str) -> Steps[int]:
    failures: list[Exception] = []

    def requests() -> Iterator[pb.LoadBookRequest]:
        try:
            remaining = iter(loans)
            while messages := [_message_of(loan) for loan in islice(remaining, _LOANS_A_MESSAGE)]:
                yield pb.LoadBookRequest(portfolio=portfolio, loans=messages)
        except Exception as error:
            # gRPC would hide this error. The stream ends with no last message instead, and so the gateway refuses it.
            failures.append(error)
            return
        yield pb.LoadBookRequest(portfolio=portfolio, last=True, reason=reason)

    try:
        reply = yield Call(stub=Stub, method="LoadBook", request=requests(), read=lambda reply: reply, repeatable=False)
    except HousetickError as refusal:
        raise (failures[0] if failures else refusal) from None
    for note in reply.notes:
        warn(note)
    return int(reply.version)


def _message_of(loan: Loan) -> pb.Loan:
    if not isinstance(loan, Loan):
        raise InputError(f"loans: give a path, a data frame or Loan records, and not a {type(loan).__name__}.")
    return to_message(pb.Loan, loan)
