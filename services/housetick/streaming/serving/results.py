"""Getting and watching a processor's results, of any kind."""

from collections.abc import AsyncIterator, Callable, Collection, Iterable
from dataclasses import replace
from functools import partial
from typing import Any, Generic, TypeVar, cast

from housetick.contracts.declarations import ResultKind
from housetick.contracts.errors import (
    FailedError,
    HousetickError,
    InputError,
    NotFoundError,
    ThinnedError,
    UnavailableError,
)
from housetick.contracts.names import pair_name, portfolio_and_definition
from housetick.contracts.status import Failure
from housetick.streaming.kafka import avro
from housetick.streaming.runtime.failures import Subject
from housetick.streaming.runtime.outputs import member_key, name_in
from housetick.streaming.serving.logs import Logs
from housetick.streaming.serving.permissions import no_such_book
from housetick.streaming.serving.versions import given_version, has_reached, journal_version, result_version

T = TypeVar("T")


def _in_words(name: str) -> str:
    """Quote the name of a result. That of a portfolio on a definition has two parts."""
    portfolio, definition = portfolio_and_definition(name)
    return f'"{definition}" of "{portfolio}"' if definition else f'"{name}"'


class Results(Generic[T]):
    """The results of one declared kind, by the name of the definition, the portfolio or the pair that has them."""

    def __init__(self, logs: Logs, processor: str, kind: ResultKind[T]) -> None:
        self._journal = logs.journal
        self._log = logs.results[processor]
        self._processor = processor
        self._kind = kind

    def _known(self) -> Collection[str]:
        """Return the names that should have a result."""
        ledger = self._journal.ledger
        kind = self._kind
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
        """Refuse a name that should have no result. It may be brand new, so the journal is read again first."""
        if set(names) - set(self._known()):
            await journal_version(self._journal)
        unknown = set(names) - set(self._known())
        if unknown and self._kind.book and not self._kind.definition:
            raise no_such_book(self._journal.ledger, min(unknown), self._kind.book)
        if unknown:
            raise NotFoundError.among(self._kind.noun, min(unknown), self._known())

    async def check_ever_known(self, *names: str) -> None:
        """Refuse a name that has never had a result, and should have none now."""
        await self.check_known(*(name for name in names if not self.has_ever_had_one(name)))

    def has_ever_had_one(self, name: str) -> bool:
        """Say whether a result has ever been published for a name. It does not wait for the processor."""
        return self._log.has_held(self._kind.key(name))

    async def _reach_any_past_version(self, request: Any) -> None:
        wanted = given_version(request)
        await journal_version(self._journal, wanted or 0)  # With no version, it is brought up to date later.
        self._journal.ledger.check_is_live(wanted or 0)
        if wanted is not None and wanted < self._journal.ledger.version:
            await self._log.reach(wanted)  # The name may have had a result then, and have been removed since.

    async def _version(self, name: str, request: Any) -> int:
        """Return the version at which to answer a request, once its results have been published."""
        await self._reach_any_past_version(request)
        await self.check_ever_known(name)
        return await self.version_for(request)

    async def _check_not_failed(self, name: str, version: int) -> None:
        if failure := await self._log.at(self._subject_of(name).failure_key, version):
            raise FailedError(avro.decode(failure, Failure).message)

    async def _check_not_thinned_meanwhile(self, version: int) -> None:
        """For a version that was thinned while it was being read, the log gives an earlier version's result."""
        if self._log.spared and self._log.spared.version > self._journal.ledger.thinned.up_to:
            await self._journal.catch_up()
        self._journal.ledger.check_not_thinned(version)

    def has_failed(self, name: str) -> bool:
        return self._subject_of(name).failure_key in self._log.failures

    def _absence(self, name: str, request: Any, version: int) -> HousetickError:
        """Return the error for a result that is missing: the processor may be behind, or there may have been none."""
        if version < self._journal.ledger.live_version and given_version(request) is None:
            return UnavailableError(f'"{name}" has no result yet. Is the {self._processor} service running?')
        return NotFoundError(f'There was no {self._kind.noun} "{name}" at version {version}.')

    async def get(self, name: str, request: Any) -> T:
        """Return a result as it stood at the request's version."""
        return await self.at(name, await self._version(name, request), request)

    async def get_if_any(self, name: str, request: Any) -> T | None:
        """Return what `get` does, for a kind of result that not every name has. The name is not checked."""
        await self._reach_any_past_version(request)
        version = await self.version_for(request)
        await self._check_not_failed(name, version)
        if await self._log.at(self._kind.key(name), version) is None:
            return None
        return await self.at(name, version, request)

    async def version_for(self, request: Any) -> int:
        """Return the version at which to answer a request, for a caller that checks the names itself."""
        return await result_version(self._journal, self._log, given_version(request))

    async def at(self, name: str, version: int, request: Any) -> T:
        """Return the result of a name that is known, at the version that was chosen for a request."""
        await self._check_not_failed(name, version)
        stored = await self._log.at(self._kind.key(name), version)
        await self._check_not_thinned_meanwhile(version)
        if stored is None:
            raise self._absence(name, request, version)
        return self._as_at(stored, version)

    async def members(self, name: str, request: Any) -> dict[str, Callable[[], T]]:
        """Return the results of a name that has several, as functions, so that only those wanted are decoded."""
        version = await self._version(name, request)
        await self._check_not_failed(name, version)
        stored_by_member = await self._log.members_at(self._kind.key(name), version)
        await self._check_not_thinned_meanwhile(version)
        # A name that is known now may rightly have no members yet.
        if not stored_by_member and (name not in self._known() or version < self._journal.ledger.live_version):
            raise self._absence(name, request, version)
        return {member: partial(self._as_at, stored, version) for member, stored in stored_by_member.items()}

    async def history(self, name: str, request: Any, versions: Iterable[int]) -> list[T]:
        """Return a result as it stood at each of these versions that is before the request's, and then at that."""
        last = await self._version(name, request)
        wanted = [min(version, last) for version in (*versions, last)]
        history = await self._log.at_each(self._kind.key(name), wanted)
        await self._check_not_thinned_meanwhile(last)
        return [self._decoded(stored) for stored in history]

    async def version_before(self, name: str, version: int) -> int:
        """Return the version just before a result last changed, or its first version if it never has."""
        await self._log.reach(version)
        key = self._kind.key(name)
        changed_at = await self._log.last_changed(key, by_version=version)
        if changed_at is None:
            return version
        was_the_first = await self._log.last_changed(key, by_version=changed_at - 1) is None
        return changed_at if was_the_first else changed_at - 1

    def latest(self) -> list[T]:
        """Return every current result. The last one of a subject that has failed is out of date, and is left out."""
        results = []
        for key in self._latest_keys():
            name = name_in(key.removeprefix(self._kind.key_prefix))
            if not self.has_failed(name):
                results.append(self._decoded(self._log.latest[key]))
        return results

    async def watch(self, name: str, request: Any, member: str | None = None) -> AsyncIterator[T]:
        """Yield the result now and every later one, or else every one after the request's `after_version`.

        It ends with an error when its subject has failed, because silence would look like a result that still holds.
        """
        await self.check_known(name)
        key = self._kind.key(name if member is None else member_key(name, member))
        seen = given_version(request, "after_version")
        if seen is None:
            seen = self._log.version
            await self._check_not_failed(name, seen)
            if current := self._log.latest.get(key):
                yield self._decoded(current)
        elif not await has_reached(self._journal, seen):
            raise InputError(f"after_version: {seen} is past the journal's end, {self._journal.ledger.version}.")
        while True:
            changes = await self._next_changes(name, key, after=seen)
            first_version, first_stored = changes[0]
            if self._kind.book and first_version <= self._journal.ledger.thinned.up_to:
                self._check_already_seen(first_stored, after=seen)
                seen = first_version
                continue
            seen, last_stored = changes[-1]
            for _, stored in changes:
                if stored:  # No bytes mark a removal, which a later change may have undone.
                    yield self._decoded(stored)
            if not last_stored and key not in self._log.latest:
                raise NotFoundError(f"The {self._kind.noun} {_in_words(name)} was removed at version {seen}.")

    def _check_already_seen(self, stored: bytes, *, after: int) -> None:
        """A watch promises every change, so one among the thinned versions ends it. Others before it may be gone.

        A spared result is filed under a later version than its own, and so may be one that the watcher has had.
        """
        thinned_to = self._journal.ledger.thinned.up_to
        result: Any = self._decoded(stored) if stored else None
        if result is None or result.version > after:
            raise ThinnedError(
                f"The changes after version {after} have been thinned by the retention policy. "
                f"Watch from version {thinned_to} or later."
            )

    async def _next_changes(self, name: str, key: str, *, after: int) -> list[tuple[int, bytes]]:
        """Wait for at least one change after a version, and return each with its own version."""
        while not (changes := await self._log.after(key, after)):
            await self._check_not_failed(name, self._log.version)
            await self._log.advance()
        return changes

    def _decoded(self, stored: bytes) -> T:
        return avro.decode(stored, self._kind.record)

    def _as_at(self, stored: bytes, version: int) -> T:
        """Give a result a later version than it was published with, since nothing has moved it in between."""
        result: Any = self._decoded(stored)
        return cast(T, replace(result, version=version))
