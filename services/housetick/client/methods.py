"""Decorators that turn one description of a call into a method of both clients.

A decorated function only returns a `Call` or a `Stream`. The client that it is looked up on then carries that out: the
blocking one waits, and the asyncio one gives something to await. The overloads tell type checkers which.
"""

from collections.abc import AsyncIterator, Callable, Coroutine, Iterator
from functools import wraps
from types import MethodType
from typing import Any, Concatenate, Generic, ParamSpec, TypeVar, overload

from housetick.client.asynchronous import Asynchronous
from housetick.client.blocking import Blocking
from housetick.client.calls import Call, Stream

P = ParamSpec("P")
T = TypeVar("T")


def _bound(describe: Callable[..., Any], client: Any, runner: str) -> Any:
    """Return a method that describes the call, and hands it to the client's method named `runner`."""

    @wraps(describe)
    def method(client: Any, *arguments: Any, **named: Any) -> Any:
        return getattr(client, runner)(describe(client, *arguments, **named))

    if client is None:  # It was looked up on the class, as `help` does.
        return method
    return MethodType(method, client)


class call(Generic[P, T]):
    """Marks a method that describes a `Call`."""

    def __init__(self, describe: Callable[Concatenate[Any, P], Call[T]]) -> None:
        self._describe = describe

    @overload
    def __get__(self, client: Blocking, owner: type) -> Callable[P, T]: ...
    @overload
    def __get__(self, client: Asynchronous, owner: type) -> Callable[P, Coroutine[Any, Any, T]]: ...
    def __get__(self, client: Any, owner: type) -> Any:
        return _bound(self._describe, client, "_call")


class stream(Generic[P, T]):
    """Marks a method that describes a `Stream`."""

    def __init__(self, describe: Callable[Concatenate[Any, P], Stream[T]]) -> None:
        self._describe = describe

    @overload
    def __get__(self, client: Blocking, owner: type) -> Callable[P, Iterator[T]]: ...
    @overload
    def __get__(self, client: Asynchronous, owner: type) -> Callable[P, AsyncIterator[T]]: ...
    def __get__(self, client: Any, owner: type) -> Any:
        return _bound(self._describe, client, "_stream")
