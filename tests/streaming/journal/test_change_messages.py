"""A loan change is written with the smallest schema that holds it."""

from dataclasses import fields

import pytest

from housetick.contracts.loan_columns import Group, columns_in
from housetick.contracts.loans import Action, Loan, LoanChange
from housetick.streaming.journal.change_messages import change_messages
from housetick.streaming.journal.signatures import Signature
from housetick.streaming.kafka import avro


def message_of(loan):
    change = LoanChange("book", Action.UPSERT, loan=loan)
    (message,) = change_messages([change], books={}, signature=Signature.of_service("test"))
    return change, message.value


def test_only_the_terms_are_left_out_of_a_loan_that_has_none():
    """If this fails, Loan has a new field, which change_messages.SCHEMA_WITHOUT_TERMS would drop."""
    _name, written = avro.decode_fields(message_of(Loan("A", balance=1))[1])
    terms = {column.field for column in columns_in(Group.LOAN_TERMS)}
    assert written.keys() == {field.name for field in fields(LoanChange)}
    assert written["loan"].keys() == {field.name for field in fields(Loan)} - terms


@pytest.mark.parametrize("terms", [{}, {"rate_pct": 0}, {"cash_flow_dependent": False}])
def test_a_change_is_read_back_whole(terms):
    change, value = message_of(Loan("A", balance=1, **terms))
    assert avro.decode(value, LoanChange) == change
