"""What a token lets a call do. A method is a write unless its name says otherwise."""

from collections.abc import Iterable
from contextvars import ContextVar
from typing import Any

from housetick.contracts.choices import Role
from housetick.contracts.errors import AccessError
from housetick.streaming.runtime.tokens import Grant

CALLER: ContextVar[Grant] = ContextVar("caller")
_READS = ("Get", "List", "Watch", "Stream", "Explain", "Rank", "Suppose", "Run", "Find", "Quote", "ServerReflection")
_OF_THE_MARKET = ("policy", "basis", "affordability", "scheme", "register")
"""The kinds of definition that say nothing of any portfolio."""


def is_a_read(method: str) -> bool:
    return method.startswith(_READS)


def check_method(grant: Grant, method: str) -> None:
    if not is_a_read(method) and grant.role is not Role.WRITE:
        raise AccessError("This token can only read.")
    if method == "Publish":
        grant.check_unlimited()


def checked_request(grant: Grant, method: str, request: Any) -> Any:
    if not grant.portfolios:
        return request
    if (method, getattr(request, "kind", "")) == ("GetDefinition", "portfolio"):
        grant.check_covers([request.name])
    elif "Definition" in method and request.kind not in _OF_THE_MARKET:
        grant.check_unlimited()
    # A load names its portfolio once, and a message that names another is refused as bad input.
    if hasattr(request, "portfolio") and (request.portfolio or method != "LoadBook"):
        grant.check_covers([request.portfolio])
    grant.check_covers(change.portfolio for change in getattr(request, "changes", ()))
    grant.check_covers(getattr(request, "portfolios", ()))
    return request


def visible(portfolios: Iterable[str]) -> list[str]:
    return list(filter(CALLER.get().covers, portfolios))
