"""The service that is run as `clock`. It writes each new day, the cuts of loan changes, and the short cuts.

Loan changes come on a topic of their own, and count only once a cut in the journal names their offsets. Waiting a
second between cuts turns many changes into one version.
"""

import asyncio
import time
from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass

from housetick.contracts.choices import Clock
from housetick.contracts.errors import InputError, NotFoundError
from housetick.contracts.loans import LoanChange
from housetick.contracts.periods import today
from housetick.contracts.records import from_json
from housetick.sequencer.checkpointing import keep_checkpoints
from housetick.sequencer.snapshotting import Snapshotter
from housetick.sequencer.thinning import keep_thinning
from housetick.streaming.journal.change_messages import portfolio_checked_for
from housetick.streaming.journal.entries import Book, Cut, Day, Sender
from housetick.streaming.journal.journal import Journal
from housetick.streaming.journal.signatures import SIGNATURE_HEADER, Signature
from housetick.streaming.kafka import avro, topics
from housetick.streaming.kafka.reader import Reader, Record
from housetick.streaming.runtime.dead_letters import UnusableMessage, send_dead_letters
from housetick.streaming.runtime.service import Service

_SECONDS_BETWEEN_CUTS = 1.0
_SECONDS_OF_GRACE = 0.5
_LARGEST_CUT = 50_000
"""The most loan changes in one cut."""
_MOST_SENDERS = 200
"""The most that one cut lists, so that its entry stays small. Each change also has its sender in a header."""
_LONGEST_SIGNATURE = 3500


@dataclass(frozen=True, slots=True, kw_only=True)
class _CheckedChanges:
    """What checking some loan changes has found."""

    portfolios: tuple[str, ...]
    """The portfolios that the sound changes are for."""
    unusable: list[UnusableMessage]
    senders: tuple[Sender, ...]


async def main(service: Service) -> None:
    """Run the service. Several copies can run at once, because the ledger ignores a second day or cut of the same."""
    mark_caught_up = service.waiting_for("the journal")
    await service.bus.ensure(topics.JOURNAL, topics.LOAN_CHANGES, topics.DEAD_LETTERS)
    journal = Journal(service.bus, Signature.of_service(service.name))
    snapshotter = Snapshotter(journal)
    await journal.catch_up()
    service.report_version(lambda: journal.ledger.version)
    async with asyncio.TaskGroup() as tasks:
        tasks.create_task(keep_checkpoints(journal))
        tasks.create_task(snapshotter.keep_writing())
        tasks.create_task(keep_thinning(journal))
        await _write_days_and_cuts(service, journal, mark_caught_up)


async def _write_days_and_cuts(service: Service, journal: Journal, mark_caught_up: Callable[[], None]) -> None:
    reader = Reader(service.bus, topics.LOAN_CHANGES, follows=True)
    made_the_last_cut = True
    while True:
        if service.bus.settings.clock is Clock.WALL:
            await _write_day_if_new(journal)
        mark_caught_up()  # The service is ready only once today is in the journal.
        start = journal.ledger.next_change_offset
        records = await _next_changes(reader, start)
        if not records:
            continue
        if not made_the_last_cut:
            # Another copy is making the cuts. To race it every time would fill the journal with ignored entries.
            await asyncio.sleep(_SECONDS_OF_GRACE)
        next_cut_at = time.monotonic() + _SECONDS_BETWEEN_CUTS
        made_the_last_cut = await _write_cut(service, journal, start=start, records=records)
        if len(records) < _LARGEST_CUT:
            await asyncio.sleep(next_cut_at - time.monotonic())


async def _write_day_if_new(journal: Journal) -> None:
    day = today()
    if journal.ledger.day is None or day > journal.ledger.day:
        await journal.append(Day(day=day))


async def _next_changes(reader: Reader, start: int) -> list[Record]:
    """Return the loan changes from an offset on, up to the limit of a cut, or none if none comes for a second."""
    records = (await reader.poll(start))[:_LARGEST_CUT]
    if not records:
        return []
    # Any number of offsets may hold only aborted transactions, so the limit counts from the first real change.
    end = min(await reader.end(), records[0].offset + _LARGEST_CUT)
    async for more in reader.range(records[-1].offset + 1, end):
        records.extend(more)
    return records


async def _write_cut(service: Service, journal: Journal, *, start: int, records: list[Record]) -> bool:
    """Write the dead letters, and then the cut, and say whether it was accepted.

    In that order, a crash can repeat a letter and cannot lose one.
    """
    await journal.catch_up()
    if journal.ledger.next_change_offset != start:
        return False  # Another copy of the service has made this cut.
    checked_at = journal.ledger.version
    checked = await asyncio.to_thread(_check_changes, records, journal.ledger.books)
    await send_dead_letters(service, topics.LOAN_CHANGES, checked.unusable)
    # The cut lists what was rejected, so that a later version of housetick, with other checks, reads the same changes.
    rejected = tuple(message.offset for message in checked.unusable)
    cut = Cut(
        start=start,
        end=records[-1].offset + 1,
        portfolios=checked.portfolios,
        rejected=rejected,
        checked_at=checked_at,
        senders=checked.senders,
    )
    return await journal.append(cut) is not None


def _check_changes(records: list[Record], books: Mapping[str, Book]) -> _CheckedChanges:
    signatures_by_portfolio: dict[str, set[bytes]] = {}
    unusable = []
    for record in records:
        try:
            portfolio = portfolio_checked_for(record, books) or _sound_change(record, books).portfolio
        except InputError as error:
            unusable.append(UnusableMessage(offset=record.offset, value=record.value, reason=str(error)))
            continue
        signatures = signatures_by_portfolio.setdefault(portfolio, set())
        signatures.update(value for name, value in record.headers if name == SIGNATURE_HEADER)
    return _CheckedChanges(
        portfolios=tuple(sorted(signatures_by_portfolio)),
        unusable=unusable,
        senders=tuple(_senders(signatures_by_portfolio))[:_MOST_SENDERS],
    )


def _senders(signatures_by_portfolio: Mapping[str, set[bytes]]) -> Iterator[Sender]:
    """Any program can write a header, so one that is not a signature is taken as none."""
    for portfolio, signatures in sorted(signatures_by_portfolio.items()):
        for signature in signatures:
            if len(signature or b"") <= _LONGEST_SIGNATURE:
                with suppress(InputError):
                    yield Sender(portfolio=portfolio, signature=from_json(Signature, signature or b""))


def _sound_change(record: Record, books: Mapping[str, Book]) -> LoanChange:
    """Return the loan change in a record, and raise InputError unless it can be applied to its book."""
    change = avro.decode_inbound(record.value, LoanChange)
    change.check()
    if change.portfolio not in books:
        raise NotFoundError.among("portfolio", change.portfolio, books)
    book = books[change.portfolio]
    change.check_suits(book.kind, book.own_columns)
    return change
