"""The topics. On the cluster each name has the installation's prefix and a dot before it."""

from dataclasses import dataclass

from housetick.contracts.choices import Feed


@dataclass(frozen=True, slots=True)
class Topic:
    name: str
    sharded: bool = False
    """Whether it has a partition for each shard. Otherwise it has one, so that it is in one order."""
    replayed: bool = True
    """Whether it is read again from the start, and so must keep everything for ever."""


JOURNAL = Topic("journal")
HELD = Topic("held")
LOAN_CHANGES = Topic("loan-changes")
DEAD_LETTERS = Topic("dead-letters")
CHECKPOINTS = Topic("checkpoints")
CHECKPOINT_DATA = Topic("checkpoints.data")
HEARTBEATS = Topic("heartbeats", replayed=False)


def ticks(feed: Feed) -> Topic:
    return Topic(f"ticks.{feed}")


def submissions(feed: Feed) -> Topic:
    return Topic(f"submissions.{feed}")


def publisher_group(feed: str) -> str:
    """Name the consumer group that reads a feed's submissions."""
    return f"{feed}-publisher"


def chunks(book_id: str) -> Topic:
    return Topic(f"book.{book_id}", sharded=True)


def results(kind: str) -> Topic:
    return Topic(f"results.{kind}")


def events(kind: str) -> Topic:
    return Topic(f"events.{kind}")


def tickets(kind: str) -> Topic:
    return Topic(f"tickets.{kind}", sharded=True, replayed=False)


def queries(kind: str) -> Topic:
    return Topic(f"queries.{kind}", sharded=True, replayed=False)


def replies(tickets: Topic) -> Topic:
    return Topic(f"{tickets.name}.replies", replayed=False)
