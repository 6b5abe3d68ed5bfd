"""The ticket that puts a request's question to the portfolio's workers."""

from typing import Any

from housetick.contracts.risk import View
from housetick.streaming.runtime.tickets import Ticket
from housetick.streaming.serving.queries import Queries


async def portfolio_ticket(queries: Queries, request: Any, *, question: str, view: View) -> Ticket:
    """Return a ticket about the request's portfolio, at the request's version. questions.py lists the questions."""
    return await queries.ticket(request, question=question, subject=request.portfolio, argument=view)
