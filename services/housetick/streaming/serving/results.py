"""Getting and watching a processor's results, of any kind."""

from bisect import bisect_right
from collections.abc import AsyncIterator, Callable, Collection, Iterable
from dataclasses import replace
from functools import partial
from typing import Any, Generic, TypeVar, cast

from housetick.contracts.declarations import ResultKind
from housetick.contracts.errors import FailedError, HousetickError, InputError, NotFoundError, UnavailableError
from housetick.contracts.names import pair_name, portfolio_and_definition
from housetick.contracts.status import Failure
from housetick.streaming.kafka import avro
from housetick.streaming.runtime.failures import Subject
from housetick.streaming.runtime.outputs import member_key, name_in
from housetick.streaming.serving.logs import Logs
from housetick.streaming.serving.versions import given_version, journal_version, result_version

T = TypeVar("T")


class Results(Generic[T]):
    """The results of one declared kind, by the name of the definition, the portfolio or the pair that has them."""

    def __init__(self, logs: Logs, processor: str, kind: ResultKind[T]) -> None:
        self._journal = logs.journal
        self._log = logs.results[processor]
        self._processor = processor
        self._kind = kind

    def _known(self) -> Collection[str]:
        """Return the names that should have a result."""
        ledger, kind = self._journal.ledger, self._kind
        portfolios = ledger.portfolios(kind.book) if kind.book else []
        definitions = ledger.names(kind.definition) if kind.definition else []
        if kind.book and kind.definition:
            return [pair_name(portfolio, definition) for portfolio in portfolios for definition in definitions]
        if kind.outlives_its_definition:
            return {*definitions, *(key.removeprefix(kind.key_prefix) for key in self._latest_keys())}
        return portfolios or definitions

    def _latest_keys(self) -> list[str]:
        return sorted(key for key in self._log.latest if key.startswith(self._kind.key_prefix))

    def _subject_of(self, name: str) -> Subject:
        """Return the subject whose failure would leave this name with no result."""
        if not self._kind.definition:
            return Subject(portfolio=name)
        if not self._kind.book:
            return Subject(kind=self._kind.definition, name=name)
        portfolio, definition = portfolio_and_definition(name)
        return Subject(portfolio=portfolio, kind=self._kind.definition, name=definition)

    async def check_known(self, *names: str) -> None:
        if set(names) - set(self._known()):
            await journal_version(self._journal)
        if strange := set(names) - set(self._known()):
            raise NotFoundError.among(self._kind.noun, min(strange), self._known())

    async def _version(self, name: str, request: Any) -> int:
        wanted = given_version(request)
        await journal_version(self._journal, wanted or 0)  # With no version, it is brought up to date below.
        if not self._log.has_held(self._kind.key(name)):
            await self.check_known(name)
        return await result_version(self._journal, self._log, wanted)

    async def _check_not_failed(self, name: str, version: int) -> None:
        if failure := await self._log.at(self._subject_of(name).failure_key, version):
            raise FailedError(avro.decode(failure, Failure).message)

    def has_failed(self, name: str) -> bool:
        return self._subject_of(name).failure_key in self._log.failures

    def _absence(self, name: str, request: Any, version: int) -> HousetickError:
        if version < self._journal.ledger.version and given_version(request) is None:
            return UnavailableError(f'"{name}" has no result yet. Is the {self._processor} service running?')
        return NotFoundError(f'There was no {self._kind.noun} "{name}" at version {version}.')

    async def get(self, name: str, request: Any) -> T:
        """At the request's version."""
        version = await self._version(name, request)
        await self._check_not_failed(name, version)
        if (result := await self._log.at(self._kind.key(name), version)) is None:
            raise self._absence(name, request, version)
        return self._at(result, version)

    async def members(self, name: str, request: Any) -> dict[str, Callable[[], T]]:
        """Likewise, for a name that has several results. Each is decoded only if it is wanted."""
        version = await self._version(name, request)
        await self._check_not_failed(name, version)
        found = await self._log.members_at(self._kind.key(name), version)
        if not found and (name not in self._known() or version < self._journal.ledger.version):
            raise self._absence(name, request, version)
        return {member: partial(self._at, result, version) for member, result in found.items()}

    async def history(self, name: str, request: Any, versions: Iterable[int]) -> list[T]:
        """As it stood at each of these versions before the request's, and at that."""
        last = await self._version(name, request)
        found = await self._log.at_each(self._kind.key(name), (min(version, last) for version in (*versions, last)))
        return [avro.decode(result, self._kind.record) for result in found]

    async def version_before(self, name: str, version: int) -> int:
        """The last at which the result was not as it is at `version`, or the first at which there was one."""
        await self._log.reach(version)
        versions = self._log.versions(self._kind.key(name))
        count = bisect_right(versions, version)
        return versions[count - 1] - 1 if count > 1 else versions[0] if count else version

    def latest(self) -> list[T]:
        """The last result of a subject that has failed is out of date, and is left out."""
        results = []
        for key in self._latest_keys():
            name = name_in(key.removeprefix(self._kind.key_prefix))
            if not self.has_failed(name):
                results.append(avro.decode(self._log.latest[key], self._kind.record))
        return results

    async def watch(self, name: str, request: Any, member: str | None = None) -> AsyncIterator[T]:
        """The result now and every later one; or every one after the request's `after_version`.

        It ends with an error when its subject has failed, because silence would look like a result that still holds.
        """
        await self.check_known(name)
        key = self._kind.key(name if member is None else member_key(name, member))
        seen = given_version(request, "after_version")
        if seen is None:
            seen = self._log.version
            await self._check_not_failed(name, seen)
            if result := self._log.latest.get(key):
                yield avro.decode(result, self._kind.record)
        elif seen > self._journal.ledger.version and seen > await journal_version(self._journal):
            raise InputError(f"after_version: {seen} is past the journal's end, {self._journal.ledger.version}.")
        while True:
            while not (pending := await self._log.after(key, seen)):
                await self._check_not_failed(name, self._log.version)
                await self._log.advance()
            for seen, result in pending:
                if not result and seen == pending[-1][0] and key not in self._log.latest:
                    raise NotFoundError(f'The {self._kind.noun} "{name}" was removed at version {seen}.')
                if result:
                    yield avro.decode(result, self._kind.record)

    def _at(self, result: bytes, version: int) -> T:
        """Nothing has moved it since it was worked out."""
        return cast(T, replace(cast(Any, avro.decode(result, self._kind.record)), version=version))
