"""The messages in which the gateway sends loan changes that it has checked.

Decoding a change takes longer than everything else that `clock` does with it. So in a large call each message says
that it has been checked, with a checksum, which stops the claim from surviving if another program alters a copy.
"""

import zlib
from collections.abc import Mapping, Sequence
from operator import attrgetter

from housetick.contracts.avro_names import NAMESPACE, avro_name
from housetick.contracts.loan_columns import Group, columns_in
from housetick.contracts.loans import Loan, LoanChange
from housetick.contracts.records import to_fields, to_json
from housetick.streaming.journal.entries import Book
from housetick.streaming.journal.signatures import SIGNATURE_HEADER, Signature
from housetick.streaming.kafka import avro
from housetick.streaming.kafka.connection import Message
from housetick.streaming.kafka.reader import Record

_CHECKED_HEADER = "housetick-checked"
_FEWEST_WORTH_A_CHECKSUM = 100
_LOAN_IN_AVRO = f"{NAMESPACE}.{avro_name(Loan)}"

SCHEMA_WITHOUT_TERMS = 72
"""This schema of LoanChange has every field but a mortgage's terms, and is far quicker to write and to read."""
_terms_of = attrgetter(*(column.field for column in columns_in(Group.LOAN_TERMS)))
_NO_TERMS = _terms_of(Loan(loan_id="", balance=0))


def change_messages(changes: Sequence[LoanChange], books: Mapping[str, Book], signature: Signature) -> list[Message]:
    """Return the messages for changes that are sound, and that suit their portfolios' `books`."""
    signed = (SIGNATURE_HEADER, to_json(signature).encode())
    messages = []
    for change in changes:
        fields = to_fields(change)
        if change.loan:
            fields["loan"] = (_LOAN_IN_AVRO, fields["loan"])  # Told the type, fastavro need not check the loan twice.
        has_terms = change.loan is not None and _terms_of(change.loan) != _NO_TERMS
        value = avro.encode_fields(LoanChange, fields, schema_id=None if has_terms else SCHEMA_WITHOUT_TERMS)
        headers = [signed]
        if len(changes) >= _FEWEST_WORTH_A_CHECKSUM:
            headers.append(_checked_header(books[change.portfolio], value))
        messages.append(Message(value=value, key=change.portfolio, headers=headers))
    return messages


def portfolio_checked_for(record: Record, books: Mapping[str, Book]) -> str | None:
    """Return a change's portfolio, if the gateway has checked the change for a book like the one that is there now."""
    portfolio = (record.key or b"").decode(errors="replace")
    book = books.get(portfolio)
    if book and _checked_header(book, record.value or b"") in record.headers:
        return portfolio
    return None


def _checked_header(book: Book, value: bytes) -> tuple[str, bytes]:
    checked_for = f"{book.portfolio}\t{book.kind}\t"
    for column in book.own_columns:
        checked_for += f"{column.name}\t{column.type}\t"
    checksum = zlib.crc32(checked_for.encode() + value)
    return _CHECKED_HEADER, str(checksum).encode()
