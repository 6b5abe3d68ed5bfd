"""How a worker answers a what-if, which is never published."""

from housetick.contracts.viability import DEFINITION, SUPPOSING_QUESTION, SupposedTarget, TargetSupposing
from housetick.processors.viability.model.policy import Policy
from housetick.processors.viability.model.what_if import supposed_target
from housetick.streaming.runtime.worker import Answer, Question


def answers() -> dict[str, Answer]:
    """Return the function that answers each question, by the question's name."""
    return {SUPPOSING_QUESTION: _supposed_target}


def _supposed_target(question: Question) -> SupposedTarget:
    name = question.ticket.subject
    return supposed_target(
        name=name,
        policy=question.state.named(DEFINITION, name, Policy),
        market=question.state.market,
        supposing=question.argument(TargetSupposing),
    )
