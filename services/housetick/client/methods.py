"""Decorators that turn one description of a call into a method of both clients.

A decorated function only returns a `Call`, a `Stream` or `Steps`. The client that it is looked up on then carries that
out: the blocking one waits, and the asyncio one gives something to await. The overloads tell type checkers which.
"""

import inspect
from collections.abc import AsyncIterator, Callable, Coroutine, Iterator
from functools import cache, wraps
from types import MethodType
from typing import Any, Concatenate, Generic, ParamSpec, TypeVar, cast, overload

from housetick.client.asynchronous import Asynchronous
from housetick.client.blocking import Blocking
from housetick.client.calls import Call, Steps, Stream, records_in
from housetick.contracts.changes import ListedClose
from housetick.contracts.errors import InputError, NotFoundError
from housetick.contracts.names import VERSION_FIELDS, names_a_close
from housetick.v1.changes_pb2 import ListClosesRequest
from housetick.v1.changes_pb2_grpc import ChangeServiceStub

P = ParamSpec("P")
T = TypeVar("T")

_MOST_DIGITS = 18


def _bound(describe: Callable[..., Any], client: Any, *, runner: str) -> Any:
    """Return a method that hands the steps of a call to the client's method named `runner`."""

    @wraps(describe)
    def method(client: Any, *arguments: Any, **named: Any) -> Any:
        given = _signature_of(describe).bind(client, *arguments, **named)
        return getattr(client, runner)(_steps_of(describe, given))

    if client is None:  # It was looked up on the class, as `help` does.
        return method
    return MethodType(method, client)


_signature_of = cache(inspect.signature)


def _steps_of(describe: Callable[..., Any], given: inspect.BoundArguments) -> Steps[Any]:
    """Look up any close that is given for a version, and then make the call. A stream is returned, to be read."""
    for name in VERSION_FIELDS:
        if given.arguments.get(name) is not None:
            given.arguments[name] = yield from _number_of(given.arguments[name], given.arguments.get("portfolio", ""))
    described = describe(*given.args, **given.kwargs)
    if isinstance(described, Call):
        return (yield described)
    if isinstance(described, Stream):
        return described
    return (yield from described)


def _number_of(version: int | str, portfolio: str) -> Steps[int]:
    if isinstance(version, str) and names_a_close(version):
        closes: list[ListedClose] = yield Call(
            stub=ChangeServiceStub,
            method="ListCloses",
            request=ListClosesRequest(),
            read=records_in(ListedClose, "closes"),
        )
        versions = {close.name: close.version_for(portfolio) for close in closes}
        if version not in versions:
            raise NotFoundError.among("version or close", version, versions)
        return versions[version]
    if len(str(version)) > _MOST_DIGITS:
        raise InputError(f"There is no version {str(version)[:60]}.")
    return int(version)


class call(Generic[P, T]):
    """Marks a method that describes a `Call`."""

    def __init__(self, describe: Callable[Concatenate[Any, P], Call[T]]) -> None:
        self._describe = describe

    @overload
    def __get__(self, client: Blocking, owner: type) -> Callable[P, T]: ...
    @overload
    def __get__(self, client: Asynchronous, owner: type) -> Callable[P, Coroutine[Any, Any, T]]: ...
    def __get__(self, client: Any, owner: type) -> Any:
        return _bound(self._describe, client, runner="carry_out")


class steps(call[P, T]):
    """Marks a method that gives the `Steps` of a call."""

    def __init__(self, describe: Callable[Concatenate[Any, P], Steps[T]]) -> None:
        self._describe = cast(Any, describe)


class stream(Generic[P, T]):
    """Marks a method that describes a `Stream`."""

    def __init__(self, describe: Callable[Concatenate[Any, P], Stream[T]]) -> None:
        self._describe = describe

    @overload
    def __get__(self, client: Blocking, owner: type) -> Callable[P, Iterator[T]]: ...
    @overload
    def __get__(self, client: Asynchronous, owner: type) -> Callable[P, AsyncIterator[T]]: ...
    def __get__(self, client: Any, owner: type) -> Any:
        return _bound(self._describe, client, runner="_stream_from")
