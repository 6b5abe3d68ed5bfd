"""An operator's dealings with the messages, from other programs, that could not be used."""

from collections.abc import Sequence

from housetick.streaming.journal.session import with_bus
from housetick.streaming.kafka.connection import Bus
from housetick.streaming.runtime.dead_letters import DeadLetters


def waiting_letters() -> dict[str, str]:
    """Return the reason for each dead letter that waits for an operator, by its id, oldest first."""

    async def read_reasons(bus: Bus) -> dict[str, str]:
        letters = await _caught_up(bus)
        return {letter_id: letter.reason for letter_id, letter in letters.waiting.items()}

    return with_bus(read_reasons)


def settle_letters(ids: Sequence[str] | None, *, replay: bool) -> int:
    """Replay or else drop some dead letters, or with no `ids` all that wait. Return how many that is."""

    async def settle(bus: Bus) -> int:
        letters = await _caught_up(bus)
        chosen = ids or list(letters.waiting)
        await letters.settle(chosen, replay=replay)
        return len(chosen)

    return with_bus(settle)


async def _caught_up(bus: Bus) -> DeadLetters:
    letters = DeadLetters(bus)
    await letters.catch_up()
    return letters
