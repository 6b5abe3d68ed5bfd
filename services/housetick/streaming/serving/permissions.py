"""Holding a call to what its token allows. Each RPC declares the role that it needs and the portfolios it concerns."""

from collections.abc import Iterable
from contextvars import ContextVar
from typing import Any

from housetick.contracts.choices import Role
from housetick.contracts.declarations import Rpc
from housetick.contracts.errors import AccessError
from housetick.streaming.runtime.tokens import Grant

CALLER: ContextVar[Grant] = ContextVar("caller")
"""What the token of the call that is being answered allows."""


def check_role(grant: Grant, rpc: Rpc) -> None:
    if rpc.role is Role.WRITE and grant.role is not Role.WRITE:
        raise AccessError("This token can only read.")


def checked_request(grant: Grant, rpc: Rpc, request: Any) -> Any:
    """Return the request, unless it concerns a portfolio that the token does not cover."""
    if not grant.portfolios:
        return request
    portfolios = rpc.concerns(request)
    if portfolios is None:
        grant.check_unlimited()
    else:
        grant.check_covers(portfolios)
    return request


def visible(portfolios: Iterable[str]) -> list[str]:
    """Return those of these portfolios that the caller's token covers."""
    return [portfolio for portfolio in portfolios if CALLER.get().covers(portfolio)]
