"""How each kind of topic is backed up. The cluster lists only names, so a kind is known by how its names start."""

from housetick.contracts.choices import Feed
from housetick.streaming.kafka import topics
from housetick.streaming.kafka.topics import Codec, Topic

_BOOKS = "book."
_SUBMISSIONS = "submissions."

RESULTS = "results."
"""The start of the name of a topic of results. Their indexes are not saved, as each processor makes its own again."""
MADE_FROM_THE_JOURNAL = (RESULTS, "events.", topics.DEAD_LETTERS.name, topics.CHECKPOINTS.name, topics.SNAPSHOTS.name)
"""The topics that name versions of the journal. A backup measures them in this order, and restores them in reverse."""
NAMED_BY_THE_JOURNAL = (
    "ticks.",
    _SUBMISSIONS,
    topics.HELD.name,
    topics.OFFERS.name,
    topics.SALES.name,
    topics.LOAN_CHANGES.name,
)
"""The topics whose records the journal's entries name. So are those of books, but a pruned book is not saved."""
TRANSIENT = ("tickets.", "queries.", topics.HEARTBEATS.name)
"""The topics that hold nothing that is needed later."""
PUBLIC = (_SUBMISSIONS, topics.LOAN_CHANGES.name)
"""The topics to which other programs write. They are not bound by housetick's limit on the size of a message."""


def topic_named(name: str) -> Topic:
    if name == topics.ticks(Feed.SALES_INDEX).name:
        return topics.ticks(Feed.SALES_INDEX)
    is_compressed = name.startswith((RESULTS, topics.LOAN_CHANGES.name))
    return Topic(name, sharded=name.startswith(_BOOKS), codec=Codec.GZIP if is_compressed else Codec.NONE)


def publisher_group_of(name: str) -> str | None:
    """Return the consumer group that reads a topic, if it is a topic of submissions."""
    if name.startswith(_SUBMISSIONS):
        return topics.publisher_group(name.removeprefix(_SUBMISSIONS))
    return None
