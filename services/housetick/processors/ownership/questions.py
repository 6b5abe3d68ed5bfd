"""How a worker answers a what-if, which is never published."""

from housetick.contracts.ownership import SCHEME, SUPPOSING_QUESTION, SchemeFigures, SchemeSupposing
from housetick.processors.ownership.model.indexed_scheme import Scheme
from housetick.streaming.runtime.worker import Answer, Question


def answers() -> dict[str, Answer]:
    """Return the function that answers each question, by the question's name."""
    return {SUPPOSING_QUESTION: _supposed_scheme}


def _supposed_scheme(question: Question) -> SchemeFigures:
    name = question.ticket.subject
    scheme = question.state.named(SCHEME, name, Scheme)
    return scheme.supposed(question.argument(SchemeSupposing)).figures(name, question.state.market)
