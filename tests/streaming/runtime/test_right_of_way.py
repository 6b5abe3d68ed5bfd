"""A heavy question waits for a release, but not for ever."""

import asyncio

from housetick.streaming.runtime import right_of_way
from housetick.streaming.runtime.right_of_way import RightOfWay


async def test_a_question_waits_until_the_release_is_done(monkeypatch):
    monkeypatch.setattr(right_of_way, "_MOST_SECONDS_TO_GIVE_WAY", None)
    way = RightOfWay()
    with way.taken():
        waiting = asyncio.create_task(way.give_way())
        await asyncio.sleep(0)
        assert not waiting.done()
    await asyncio.wait_for(waiting, timeout=60)


async def test_a_question_goes_on_if_the_release_is_stuck(monkeypatch):
    monkeypatch.setattr(right_of_way, "_MOST_SECONDS_TO_GIVE_WAY", 0)
    way = RightOfWay()
    with way.taken():
        done, _ = await asyncio.wait([asyncio.create_task(way.give_way())], timeout=60)
    assert done
