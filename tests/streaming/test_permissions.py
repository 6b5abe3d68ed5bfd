"""What a token that is limited to some portfolios may change."""

import pytest

from housetick.contracts.choices import Role
from housetick.contracts.errors import NotFoundError
from housetick.streaming.journal.entries import Cut, Undo
from housetick.streaming.journal.ledger import Ledger
from housetick.streaming.runtime.tokens import Grant
from housetick.streaming.serving.permissions import may_change


def test_a_limited_token_may_not_undo_a_cut_and_is_told_of_a_version_that_does_not_exist():
    limited = Grant(sha256="0" * 64, role=Role.WRITE, portfolios=("main",))
    ledger = Ledger()
    ledger.take(Cut(start=0, end=1, portfolios=("main",)))
    assert not may_change(limited, ledger, Undo(undone=1))
    with pytest.raises(NotFoundError, match="There is no version 2"):
        may_change(limited, ledger, Undo(undone=2))
