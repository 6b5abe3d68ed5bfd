"""Real Apache Kafka: in a container where Docker answers, and otherwise the embedded broker."""

import os
import random
import socket
from contextlib import contextmanager, suppress

from housetick.contracts.settings import Settings
from housetick.operations.local.broker import Broker
from housetick.operations.local.kafka_jars import KAFKA_VERSION

_given = set()
# Tests that run at once take their ports from different stripes.
_WORKER, _WORKERS = (
    int(os.environ.get("PYTEST_XDIST_WORKER", "gw0")[2:]),
    int(os.environ.get("PYTEST_XDIST_WORKER_COUNT", 1)),
)


def free_ports(count=1):
    """The first of a run of free ports, below the range that outgoing connections take theirs from."""
    while True:
        base = random.SystemRandom().randrange(10_000 + 50 * _WORKER, 30_000, 50 * _WORKERS)
        with suppress(OSError):
            for port in range(base, base + count):
                socket.create_server(("127.0.0.1", port)).close()
            if base not in _given:
                _given.add(base)
                return base


def docker_answers():
    import docker

    if not os.environ.get("DOCKER_HOST", "unix://").startswith("unix://"):
        return False
    try:
        return docker.from_env(timeout=3).ping()
    except Exception:
        return False


@contextmanager
def a_broker(folder):
    """For tests to share. Nothing kills it, so it need not flush each message."""
    with _in_a_container() if docker_answers() else embedded(folder, "log.flush.interval.messages=1000000") as broker:
        yield getattr(broker, "address", broker)


@contextmanager
def embedded(folder, properties=""):
    port = free_ports(2)
    broker = Broker(folder, port, port + 1, Settings().cache, print, properties)
    try:
        broker.start()
        broker.wait_until_listening()
        yield broker
    finally:
        broker.close()


def kafka_container(port):
    # A generic container: testcontainers' Kafka module expects Confluent's image.
    from testcontainers.core.container import DockerContainer
    from testcontainers.core.wait_strategies import LogMessageWaitStrategy

    properties = {
        "NODE_ID": 1,
        "PROCESS_ROLES": "broker,controller",
        "LISTENERS": f"PLAINTEXT://:{port},CONTROLLER://localhost:9093",
        "ADVERTISED_LISTENERS": f"PLAINTEXT://127.0.0.1:{port}",
        "CONTROLLER_LISTENER_NAMES": "CONTROLLER",
        "CONTROLLER_QUORUM_VOTERS": "1@localhost:9093",
        "AUTO_CREATE_TOPICS_ENABLE": "false",
        "OFFSETS_TOPIC_REPLICATION_FACTOR": 1,
        "OFFSETS_TOPIC_NUM_PARTITIONS": 1,
        "TRANSACTION_STATE_LOG_REPLICATION_FACTOR": 1,
        "TRANSACTION_STATE_LOG_MIN_ISR": 1,
        "TRANSACTION_STATE_LOG_NUM_PARTITIONS": 1,
        "GROUP_INITIAL_REBALANCE_DELAY_MS": 0,
        "GROUP_MIN_SESSION_TIMEOUT_MS": 1000,
    }
    container = DockerContainer(f"apache/kafka:{KAFKA_VERSION}")
    # with_bind_ports takes no address, and would publish the port beyond loopback.
    container.ports[f"{port}/tcp"] = ("127.0.0.1", port)
    for name, value in properties.items():
        container.with_env(f"KAFKA_{name}", str(value))
    return container.waiting_for(LogMessageWaitStrategy("Kafka Server started"))


@contextmanager
def _in_a_container():
    port = free_ports()
    with kafka_container(port):
        yield f"127.0.0.1:{port}"
