"""Three real brokers, with three copies of everything, reached only by TLS and SASL."""

import asyncio
import os
import signal
import subprocess
from concurrent.futures import ThreadPoolExecutor
from functools import partial

import pytest
from aiokafka.admin import AIOKafkaAdminClient

from housetick.contracts.settings import Settings
from housetick.operations.local.broker import Broker
from tests.chaos.checker import problems_in
from tests.chaos.run import Run
from tests.support.certificates import certificates
from tests.support.kafka import free_ports
from tests.support.stack import COMMAND
from tests.support.system import System, eventually

PASSWORD = "not-in-any-log"
PROPERTIES = """
node.id={node}
listeners=PLAINTEXT://127.0.0.1:{port},CONTROLLER://127.0.0.1:{controller},SASL_SSL://127.0.0.1:{secure}
listener.security.protocol.map=PLAINTEXT:PLAINTEXT,CONTROLLER:PLAINTEXT,SASL_SSL:SASL_SSL
controller.quorum.voters={voters}
offsets.topic.replication.factor=3
replica.lag.time.max.ms=3000
controller.quorum.request.timeout.ms=1000
sasl.enabled.mechanisms=SCRAM-SHA-512
listener.name.sasl_ssl.scram-sha-512.sasl.jaas.config=org.apache.kafka.common.security.scram.ScramLoginModule required;
ssl.keystore.type=PEM
ssl.keystore.location={keystore}
"""


@pytest.fixture(scope="module")
def cluster(tmp_path_factory):
    folder = tmp_path_factory.mktemp("cluster")
    base = free_ports(30)
    nodes = (1, 2, 3)
    ca, _, _, keystore = certificates(folder)
    voters = ",".join(f"{node}@127.0.0.1:{base + 10 + node}" for node in nodes)
    formatting = [
        "--cluster-id=aG91c2V0aWNrLXRlc3RzMQ",
        f"--add-scram=SCRAM-SHA-512=[name=housetick,password={PASSWORD}]",
    ]
    brokers = {}
    for node in nodes:
        ports = {"port": base + node, "controller": base + 10 + node, "secure": base + 20 + node}
        properties = PROPERTIES.format(node=node, voters=voters, keystore=keystore, **ports)
        brokers[node] = Broker(
            folder=folder / str(node),
            port=ports["port"],
            controller_port=ports["controller"],
            cache=Settings().cache,
            say=print,
            properties=properties,
            formatting=formatting,
        )
    secure = {"kafka_ca": ca, "kafka_user": "housetick", "kafka_password": PASSWORD}
    try:
        with ThreadPoolExecutor() as pool:
            list(pool.map(Broker.start, brokers.values()))
        for broker in brokers.values():
            broker.wait_until_listening()
        with System(",".join(f"127.0.0.1:{base + 20 + node}" for node in nodes), folder, **secure) as system:
            eventually(lambda: len(ask(brokers[1], lambda admin: admin.describe_cluster())["brokers"]) == 3)
            yield system, brokers
    finally:
        for broker in brokers.values():
            if broker.child:
                broker.child.signal(signal.SIGKILL)
                broker.close()


def ask(broker, question):
    """Run `question` on an admin client that is connected to one broker."""

    async def visit():
        admin = AIOKafkaAdminClient(bootstrap_servers=broker.address)
        try:
            await admin.start()
            return await question(admin)
        finally:
            await admin.close()

    return asyncio.run(visit())


def test_a_wrong_password_or_ca_is_named(cluster, tmp_path):
    system, _ = cluster
    for wrong, cause in (
        ({"KAFKA_PASSWORD": "x"}, "user or password"),
        ({"KAFKA_CA": certificates(tmp_path)[0]}, "not trusted"),
    ):
        env = os.environ | system.env | {f"HOUSETICK_{name}": str(value) for name, value in wrong.items()}
        ran = subprocess.run([*COMMAND, "releases", "list"], env=env, capture_output=True, text=True)
        assert ran.returncode == 1, ran.stderr
        assert cause in ran.stderr


def test_a_broker_that_is_killed_or_frozen_loses_and_reorders_nothing(cluster):
    system, brokers = cluster
    run = Run(system, seed=3, services=("gateway+clock+portfolio",))

    def journal_partition():
        name = f"{system.settings.prefix}.journal"
        return ask(brokers[1], lambda admin: admin.describe_topics([name]))[0]["partitions"][0]

    for fault in (signal.SIGKILL, signal.SIGSTOP):
        eventually(lambda: len(journal_partition()["isr"]) == 3)
        leader = brokers[journal_partition()["leader"]]
        run.work(partial(leader.child.signal, fault))
        run.settle()  # While it is still away.
        if fault == signal.SIGKILL:
            leader.child.stop()
            leader.start()
            leader.wait_until_listening()
        else:
            leader.child.signal(signal.SIGCONT)
    run.work(lambda: None)
    assert problems_in(run.evidence()) == []
    assert PASSWORD not in (system.folder / "gateway+clock+portfolio.log").read_text()
