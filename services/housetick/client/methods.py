"""Decorators that turn one description of a call into a method of both clients."""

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
    @wraps(describe)
    def method(client: Any, *arguments: Any, **named: Any) -> Any:
        return getattr(client, runner)(describe(client, *arguments, **named))

    return method if client is None else MethodType(method, client)


class call(Generic[P, T]):
    def __init__(self, describe: Callable[Concatenate[Any, P], Call[T]]) -> None:
        self._describe = describe

    @overload
    def __get__(self, client: Blocking, owner: type) -> Callable[P, T]: ...
    @overload
    def __get__(self, client: Asynchronous, owner: type) -> Callable[P, Coroutine[Any, Any, T]]: ...
    def __get__(self, client: Any, owner: type) -> Any:
        return _bound(self._describe, client, "_call")


class stream(Generic[P, T]):
    def __init__(self, describe: Callable[Concatenate[Any, P], Stream[T]]) -> None:
        self._describe = describe

    @overload
    def __get__(self, client: Blocking, owner: type) -> Callable[P, Iterator[T]]: ...
    @overload
    def __get__(self, client: Asynchronous, owner: type) -> Callable[P, AsyncIterator[T]]: ...
    def __get__(self, client: Any, owner: type) -> Any:
        return _bound(self._describe, client, "_stream")
