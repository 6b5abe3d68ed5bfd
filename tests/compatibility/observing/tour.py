"""Use every part of housetick once, from files and on one running system, and observe what it offers."""

import asyncio
import json

from aiokafka import AIOKafkaProducer

from tests.compatibility.observing import outputs
from tests.compatibility.observing.http import observe_metrics, observe_routes
from tests.compatibility.observing.inputs import write_inputs
from tests.compatibility.observing.kafka import observe_kafka
from tests.compatibility.observing.python_calls import observe_python_calls
from tests.compatibility.surface import Surface
from tests.support.system import System, eventually, http_get

_SERVICES = "gateway+clock+portfolio+viability+nneg+affordability+ownership+hpi+build-cost+land-value+rates+economy"
_SHARDS = 2
_SUBMISSION = {"source": "desk", "series": [{"name": "bcis", "observations": [{"period": "2019-12", "value": 304}]}]}
_REDEMPTION = {"portfolio": "main", "action": "redeem", "loan_id": "C"}


def tour_files(folder):
    """Return the parts of the surface that need no broker, by name."""
    write_inputs(folder)
    printed = Surface()
    recorder = outputs.Recorder(printed, folder)
    for line in outputs.FILE_COMMANDS:
        recorder.run(line)
    return {"file-outputs": printed, "python-calls": observe_python_calls(folder)}


def tour_system(brokers, folder):
    """Return the parts of the surface that a running system has, by name.

    The system starts empty. Restoring a log would make that log's topics, and so hide the loss of one.
    """
    write_inputs(folder)
    printed = Surface()
    with System(brokers, folder, shards=_SHARDS, inbox=folder / "inbox") as system:
        system.start(_SERVICES)
        port = system.ports[_SERVICES]
        recorder = outputs.Recorder(printed, folder, env=system.env)
        for line in outputs.FILLING_COMMANDS:
            recorder.run(line)
        _write_onto_kafka(system, recorder)
        for line in outputs.QUESTIONS:
            recorder.run(line)
        for line in outputs.WATCHES:
            recorder.watch(line)
        _settle_held_releases(recorder)
        eventually(lambda: _has_caught_up(recorder.run("status --json")))

        metrics = observe_metrics(http_get(port, "/metrics", timeout=90).text)
        routes = observe_routes(port)
        # Checkpoints are written in the background, so their topic is the last to be made.
        eventually(lambda: "topic PREFIX.checkpoints.data" in observe_kafka(system.settings).subjects())
        kafka = observe_kafka(system.settings)

        recorder.run("remove scenario fall --json")
        recorder.run("prune --keep 0 --json")
        recorder.run("backup saved --json")

    with System(brokers, folder, shards=_SHARDS) as empty:
        outputs.Recorder(printed, folder, env=empty.env).run("restore saved --json")
    with System(brokers, folder, shards=_SHARDS) as empty:
        outputs.Recorder(printed, folder, env=empty.env).run("replay costs.csv --from 2019-11 --json")
    return {"live-outputs": printed, "metrics": metrics, "routes": routes, "kafka": kafka}


def _write_onto_kafka(system, recorder):
    """Write to the public topics as another program would, and wait until each message has been dealt with."""

    async def send():
        prefix = system.settings.prefix
        async with AIOKafkaProducer(bootstrap_servers=system.settings.brokers) as producer:
            await producer.send_and_wait(f"{prefix}.submissions.build-cost", json.dumps(_SUBMISSION).encode())
            await producer.send_and_wait(f"{prefix}.loan-changes", json.dumps(_REDEMPTION).encode())
            await producer.send_and_wait(f"{prefix}.loan-changes", b"rubbish")

    loans_before = system.client.valuation("main").loans
    asyncio.run(send())
    eventually(lambda: system.client.observations("bcis")[-1].period == "2019-12")
    eventually(lambda: system.client.valuation("main").loans < loans_before)
    eventually(lambda: recorder.run("dead-letters list --json")["dead_letters"])


def _settle_held_releases(recorder):
    """Publish two figures that are far enough out to be held. Drop one, and accept the other."""
    publish = "publish --series ukhpi/E12000007/all --period 2020-02 --value {value} --json"
    first, second = (recorder.run(publish, exit_code=2, value=value)["releases"][0] for value in (100_000, 110_000))
    recorder.run("releases list --json")
    recorder.run("releases drop {id} --json", id=first["id"])
    recorder.run("releases accept {id} --dry-run --json", id=second["id"])
    recorder.run("releases accept {id} --json", id=second["id"])


def _has_caught_up(status):
    return all(service["version"] == status["version"] for service in status["services"])
