"""The topics that housetick uses. On the cluster, each name has the installation's prefix and a dot before it."""

from dataclasses import dataclass
from enum import IntEnum

from housetick.contracts.choices import Feed


class Codec(IntEnum):
    """Kafka's numbers for the ways of compressing."""

    NONE = 0
    GZIP = 1
    """Every client reads this one without an extra library."""
    ZSTD = 4
    """This is for bulk, on which it is forty times as fast."""


@dataclass(frozen=True, slots=True)
class Topic:
    """A topic's name without the prefix, and what housetick needs of it."""

    name: str
    sharded: bool = False
    """Whether it has a partition for each shard. Otherwise it has one, so that its messages are in one order."""
    replayed: bool = True
    """Whether it is read again from the start, and so must keep everything for ever."""
    codec: Codec = Codec.NONE
    """How messages that are sent together are compressed."""


JOURNAL = Topic("journal")
"""The one ordered log of everything that can change a result."""
HELD = Topic("held")
"""The contents of the doubtful releases that have been held for an operator."""
OFFERS = Topic("offers")
"""Whole offers, which are compared again when an earlier release is undone, and the figures that undos put back."""
SALES = Topic("sales")
"""The rows of each file of sales, as chunks. They have hashes in place of addresses."""
LOAN_CHANGES = Topic("loan-changes", codec=Codec.GZIP)
"""Changes to single loans, which other programs may write. A change counts once a `Cut` brings it in."""
DEAD_LETTERS = Topic("dead-letters")
"""The submissions and loan changes that could not be used, each with the reason."""
CHECKPOINTS = Topic("checkpoints")
"""The small records that say where each checkpoint's contents are."""
CHECKPOINT_DATA = Topic("checkpoints.data")
"""The contents of the checkpoints."""
SNAPSHOTS = Topic("snapshots")
"""How the journal stood at every few thousand versions."""
LANDMARKS = Topic("snapshots.landmarks")
"""A copy of each entry that is not a cut, which snapshots need."""
HEARTBEATS = Topic("heartbeats", replayed=False)
"""Each process's signs of life."""
SPARED = ".spared"
"""The end of the name of a topic of results that thinning has spared."""


def ticks(feed: Feed) -> Topic:
    """Return the topic that holds the contents of a feed's releases."""
    return Topic(f"ticks.{feed}", codec=Codec.ZSTD if feed is Feed.SALES_INDEX else Codec.NONE)


def submissions(feed: Feed) -> Topic:
    """Return the topic on which other programs offer figures to a feed's publisher."""
    return Topic(f"submissions.{feed}")


def publisher_group(feed: str) -> str:
    """Name the consumer group that reads a feed's submissions."""
    return f"{feed}-publisher"


def chunks(book_id: str) -> Topic:
    """Return the topic that holds one book's loans. Each book has its own, so that pruning can delete it."""
    return Topic(f"book.{book_id}", sharded=True)


def results(kind: str) -> Topic:
    """Return the topic of a processor's results. Here and below, `kind` is the processor's name."""
    return Topic(f"results.{kind}", codec=Codec.GZIP)


def spared_results(kind: str) -> Topic:
    """Return the topic of the results that thinning has spared. It has the same form as that of the results."""
    return Topic(f"results.{kind}{SPARED}", codec=Codec.GZIP)


def index_of(results: Topic) -> Topic:
    """Return the topic that says, at every few thousand offsets of a topic of results, where each result lies."""
    return Topic(f"index.{results.name}")


def events(kind: str) -> Topic:
    """Return the topic of a processor's events."""
    return Topic(f"events.{kind}")


def tickets(kind: str) -> Topic:
    """Return the topic on which a processor puts questions to its workers."""
    return Topic(f"tickets.{kind}", sharded=True, replayed=False)


def queries(kind: str) -> Topic:
    """Return the topic on which the gateway puts users' questions to a processor's workers."""
    return Topic(f"queries.{kind}", sharded=True, replayed=False)


def replies(tickets: Topic) -> Topic:
    """Return the topic on which workers answer a topic of tickets or queries."""
    return Topic(f"{tickets.name}.replies", replayed=False)
