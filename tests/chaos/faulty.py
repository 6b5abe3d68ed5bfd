"""housetick with something wrong: python -m tests.chaos.faulty FAULT ARGUMENTS..."""

import os
import signal
import sys

from housetick.cli import main
from housetick.streaming.kafka.connection import Bus

fault = sys.argv.pop(1)
if fault == "die-half-way":
    send = Bus.send

    async def send_some(bus, topic, messages):
        await send(bus, topic, list(messages)[: int(os.environ["TICKS_SENT"])])
        os.kill(os.getpid(), signal.SIGKILL)

    Bus.send = send_some
elif fault == "die-after-writing":
    send = Bus.send

    async def send_and_die(bus, topic, messages, **options):
        offsets = await send(bus, topic, messages, **options)
        if topic.name.startswith(os.environ["TOPIC"]):
            os.kill(os.getpid(), signal.SIGKILL)
        return offsets

    Bus.send = send_and_die
elif fault == "mix-versions":
    from housetick.streaming.runtime.worker import _Worker

    question = _Worker._question
    _Worker._question = lambda worker, ticket, version, **options: question(
        worker, ticket, version - (ticket.shard == 0 and version > 3), **options
    )
main()
