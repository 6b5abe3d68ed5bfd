"""The clock service. It writes each day, a cut at most once a second while loans change, and checkpoints."""

import asyncio
from collections.abc import Callable

from housetick.contracts.choices import Clock
from housetick.contracts.errors import InputError, NotFoundError
from housetick.contracts.loans import LoanChange
from housetick.contracts.periods import today
from housetick.sequencer.checkpointing import keep_checkpoints
from housetick.streaming.journal.entries import Book, Cut, Day
from housetick.streaming.journal.journal import Journal
from housetick.streaming.kafka import avro, topics
from housetick.streaming.kafka.reader import Reader, Record
from housetick.streaming.runtime.dead_letters import bury
from housetick.streaming.runtime.service import Service

_SECONDS_BETWEEN_CUTS = 1.0
_LARGEST_CUT = 50_000


async def main(service: Service) -> None:
    caught_up = service.waiting_for("the journal")
    await service.bus.ensure(topics.JOURNAL, topics.LOAN_CHANGES, topics.DEAD_LETTERS)
    journal = Journal(service.bus)
    await journal.catch_up()
    service.report_version(lambda: journal.ledger.version)
    async with asyncio.TaskGroup() as tasks:
        tasks.create_task(keep_checkpoints(journal))
        await _keep_time(service, journal, caught_up)


async def _keep_time(service: Service, journal: Journal, caught_up: Callable[[], None]) -> None:
    changes = Reader(service.bus, topics.LOAN_CHANGES)
    while True:
        day = today()
        if service.bus.settings.clock is Clock.WALL and (journal.ledger.day is None or day > journal.ledger.day):
            await journal.append(Day(day=day))
        caught_up()
        start = journal.ledger.cut
        # Any number of offsets may hold only aborted transactions, so the limit counts from the first real change.
        if first := (await changes.poll(start))[:_LARGEST_CUT]:
            rest = changes.range(first[-1].offset + 1, min(await changes.end(), first[0].offset + _LARGEST_CUT))
            await _cut(service, journal, start, [*first, *[record async for batch in rest for record in batch]])
            await asyncio.sleep(_SECONDS_BETWEEN_CUTS)


async def _cut(service: Service, journal: Journal, start: int, records: list[Record]) -> None:
    await journal.catch_up()
    if journal.ledger.cut != start:
        return  # Another copy of the clock has made it.
    portfolios, rejects = await asyncio.to_thread(_checked, records, dict(journal.ledger.books))
    await bury(service, topics.LOAN_CHANGES, rejects)
    # The cut lists what was rejected, so that a later release with other checks still reads the same changes.
    rejected = tuple(offset for offset, _, _ in rejects)
    await journal.append(Cut(start=start, end=records[-1].offset + 1, portfolios=portfolios, rejected=rejected))


def _checked(
    records: list[Record], books: dict[str, Book]
) -> tuple[tuple[str, ...], list[tuple[int, bytes | None, str]]]:
    portfolios, rejects = set(), []
    for record in records:
        try:
            change = avro.decode_inbound(record.value, LoanChange)
            change.check()
            if change.portfolio not in books:
                raise NotFoundError.among("portfolio", change.portfolio, books)
            change.check_suits(books[change.portfolio].kind)
            portfolios.add(change.portfolio)
        except InputError as error:
            rejects.append((record.offset, record.value, str(error)))
    return tuple(sorted(portfolios)), rejects
