"""Reading a processor's results back."""

from housetick.streaming.kafka import avro, topics
from housetick.streaming.runtime.outputs import Progress, result_messages
from housetick.streaming.runtime.result_log import ResultLog


def messages_of(*, version, figure):
    """Return a version's one result, and then its mark. Any record will do as a result, so a Progress stands in."""
    return result_messages(version, {"a": Progress(figure)})


async def test_results_show_only_when_their_version_is_whole_and_a_zombie_cannot_rewind_them(bus):
    whole = [*messages_of(version=1, figure=10), *messages_of(version=3, figure=30)]
    from_a_zombie = messages_of(version=1, figure=99)
    without_its_mark, _mark = messages_of(version=4, figure=40)
    await bus.send(topics.results("k"), [*whole, *from_a_zombie, without_its_mark])
    log = ResultLog(bus, "k")
    await log.catch_up()
    log._recent.clear()  # Older results then come from Kafka.
    assert log.version == 3
    assert [avro.decode(await log.at("a", version), Progress).version for version in (1, 2, 3, 4)] == [10, 10, 30, 30]
    assert await log.at("a", 0) is None
