"""Each service writes a heartbeat every few seconds, so that the gateway can tell which are down or restarting."""

import asyncio
from collections import defaultdict
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from datetime import datetime, timedelta

from housetick.contracts.avro_names import stored_as
from housetick.contracts.errors import InputError, UnavailableError
from housetick.contracts.status import Health, ServiceHealth
from housetick.streaming.journal.entries import now
from housetick.streaming.kafka import avro, topics
from housetick.streaming.kafka.connection import Bus, Message
from housetick.streaming.kafka.reader import Follower, Record

_SECONDS_BETWEEN_BEATS = 4
_SECONDS_BETWEEN_BEATS_WHILE_UNREADY = 0.5
"""A process that is starting is soon ready, and its status should not lag behind."""
_DEAD_AFTER_SILENCE = timedelta(seconds=20)
_TIME_TO_START = timedelta(seconds=120)
"""A copy that is still unready after this long is no longer said to be starting."""
_TIME_TO_SETTLE = timedelta(seconds=45)
"""A copy that has run for this long is no longer part of a loop of restarts."""
_STARTS_IN_A_LOOP = 3
_FORGOTTEN_AFTER = timedelta(minutes=5)


@stored_as("Heartbeat")
@dataclass(frozen=True, slots=True)
class Heartbeat:
    """One process's sign of life. The process is known by its start, and is ready when `waiting_for` is empty."""

    services: tuple[str, ...]
    started_at: datetime
    sent_at: datetime
    waiting_for: tuple[str, ...]


async def send_heartbeats(bus: Bus, services: Sequence[str], awaited: set[str]) -> None:
    """Send this process's heartbeats, for ever. `awaited` is what its services are waiting for, as that changes."""
    started_at = now()
    while True:
        heartbeat = Heartbeat(
            services=tuple(services), started_at=started_at, sent_at=now(), waiting_for=tuple(sorted(awaited))
        )
        with suppress(UnavailableError):  # The check on Kafka reports this.
            await bus.send(topics.HEARTBEATS, [Message(avro.encode(heartbeat))])
        await asyncio.sleep(_SECONDS_BETWEEN_BEATS_WHILE_UNREADY if heartbeat.waiting_for else _SECONDS_BETWEEN_BEATS)


class Heartbeats(Follower):
    """The recent heartbeats of every process, from which each service's health is judged."""

    def __init__(self, bus: Bus) -> None:
        super().__init__(bus, topics.HEARTBEATS)
        self._last_beats: defaultdict[str, dict[datetime, Heartbeat]] = defaultdict(dict)
        """For each service, the last heartbeat of each of its recent processes, by the time that it started."""

    async def catch_up(self) -> None:
        """Read the recent heartbeats, and pass over the old ones, which may have expired."""
        self.offset = max(self.offset, await self.bus.offset_at(self.topic, now() - _FORGOTTEN_AFTER))
        await super().catch_up()

    def take(self, record: Record) -> None:
        with suppress(InputError):
            heartbeat = avro.decode(record.value, Heartbeat)
            for service in heartbeat.services:
                self._note(service, heartbeat)

    def _note(self, service: str, heartbeat: Heartbeat) -> None:
        """Keep a process's latest heartbeat, and forget any process of the service that has long been silent."""
        beats = self._last_beats[service]
        beats[heartbeat.started_at] = heartbeat
        self._last_beats[service] = {
            started_at: beat
            for started_at, beat in beats.items()
            if heartbeat.sent_at - beat.sent_at < _FORGOTTEN_AFTER
        }

    def health_of(self, service: str) -> ServiceHealth:
        return judged(service, list(self._last_beats[service].values()), now())


def judged(service: str, last_beats: Sequence[Heartbeat], time: datetime) -> ServiceHealth:
    """Judge a service by the last heartbeat of each of its recent processes."""
    alive = [beat for beat in last_beats if time - beat.sent_at < _DEAD_AFTER_SILENCE]
    if not alive:
        return ServiceHealth(name=service, health=Health.DOWN)
    settled = [beat for beat in alive if beat.sent_at - beat.started_at >= _TIME_TO_SETTLE]
    if not settled and _starts_in_turn(last_beats) >= _STARTS_IN_A_LOOP:
        return ServiceHealth(name=service, health=Health.RESTARTING)
    if any(not beat.waiting_for for beat in alive):
        return ServiceHealth(name=service, health=Health.RUNNING)
    newest = max(alive, key=lambda beat: beat.started_at)
    health = Health.STARTING if time - newest.started_at < _TIME_TO_START else Health.NOT_READY
    return ServiceHealth(name=service, health=health, waiting_for=newest.waiting_for)


def _starts_in_turn(last_beats: Sequence[Heartbeat]) -> int:
    """Count the processes that each began after the one before had fallen silent. Copies that overlap count once."""
    count = 0
    silent_since = None
    for beat in sorted(last_beats, key=lambda beat: beat.sent_at):
        if silent_since is None or beat.started_at > silent_since:
            count += 1
            silent_since = beat.sent_at
    return count
