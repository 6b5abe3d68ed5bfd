"""Target changes sent to 500 subscribers, one of them stalled, beside the same changes sent to one.

Each has a connection of its own. The stalled one is a process frozen with SIGSTOP, which is thawed when the others have
every event. Each must have had every event once, in order. The other 499 share one process, and the machine's cores.
"""

import argparse
import asyncio
import json
import os
import signal
import sys
import time
from contextlib import AsyncExitStack

import grpc
import psutil
from latency import apply_york, tick
from live import a_stack, visiting

from housetick.v1 import viability_pb2, viability_pb2_grpc


async def listen(stream, events):
    return [(await stream.read()).change.cursor for _ in range(events)], time.perf_counter()


async def measure(stack, subscribers, events):
    address = stack.settings.gateway
    async with visiting(stack) as (journal, releaser, client), AsyncExitStack() as cleanup:
        await apply_york(journal, client)
        cursor = (await client.targets()).cursor
        listening = []
        frozen = None
        if subscribers > 1:
            command = (sys.executable, "-m", "housetick", "watch", "targets", "--from", cursor)
            frozen = await asyncio.create_subprocess_exec(
                *command, stdout=asyncio.subprocess.PIPE, env=os.environ | {"HOUSETICK_GATEWAY": address}
            )
            cleanup.push_async_callback(frozen.wait)
            cleanup.callback(frozen.kill)
        await releaser.publish(tick("halifax", 552.84, 1).offer())
        if frozen:
            await frozen.stdout.readline()
            frozen.send_signal(signal.SIGSTOP)
        request = viability_pb2.WatchTargetsRequest(after=(await client.targets()).cursor)
        for _ in range(max(subscribers - 1, 1)):
            channel = grpc.aio.insecure_channel(address, [("grpc.use_local_subchannel_pool", 1)])
            await cleanup.enter_async_context(channel)
            await channel.channel_ready()
            stream = viability_pb2_grpc.ViabilityServiceStub(channel).WatchTargets(request)
            await stream.read()
            listening.append(asyncio.create_task(listen(stream, events)))
        start = time.perf_counter()
        wanted = []
        for month in range(2, events + 2):
            price = 552.84 if month % 2 else 542
            outcome = await releaser.publish(tick("halifax", price, month).offer())
            wanted.append(f"{outcome.version}-0")
        heard = await asyncio.gather(*listening)
        assert all(cursors == wanted for cursors, _ in heard)
        gateway = psutil.Process(next(member.child.pid for member in stack.members if member.name == "gateway"))
        taken = max(end for _, end in heard) - start
        memory = gateway.memory_info().rss / 2**20
        if frozen:
            frozen.send_signal(signal.SIGCONT)
            assert [json.loads(await frozen.stdout.readline())["cursor"] for _ in wanted] == wanted
    print(f"{subscribers} had all {events} events, in order, in {taken:.1f} s. Gateway: {memory:.0f} MiB")
    return taken


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--subscribers", type=int, default=500)
    parser.add_argument("--events", type=int, default=300)
    options = parser.parse_args()
    times = []
    for subscribers in (1, options.subscribers):
        with a_stack() as stack:
            times.append(asyncio.run(measure(stack, subscribers, options.events)))
    print(f"{times[1] / times[0]:.1f} x the time for one subscriber")


if __name__ == "__main__":
    main()
