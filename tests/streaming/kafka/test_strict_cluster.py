"""A cluster that somebody else runs: it recompresses, has permissions, and refuses some settings and messages."""

import asyncio
import os

import pytest
from aiokafka.admin import AIOKafkaAdminClient, NewTopic
from aiokafka.protocol.admin import CreateAclsRequest

from housetick.client import Action, LoanChange
from housetick.contracts.errors import UnavailableError
from housetick.streaming.kafka import topic_admin
from tests.support.kafka import embedded
from tests.support.markets import BOOK_CSV, INDEX_CSV, write
from tests.support.system import eventually

PROPERTIES = """
compression.type=lz4
log.flush.interval.messages=1000000
authorizer.class.name=org.apache.kafka.metadata.authorizer.StandardAuthorizer
allow.everyone.if.no.acl.found=true
"""
# Kafka's own numbers for the parts of an access rule.
TOPIC = 2
PREFIXED = 4
DENY = 2
ALLOW = 3
OPERATIONS = {"All": 2, "Read": 3, "Write": 4, "DescribeConfigs": 10}


@pytest.fixture(scope="module")
def brokers(tmp_path_factory):
    with embedded(tmp_path_factory.mktemp("strict"), PROPERTIES) as broker:
        yield broker.address


def as_administrator(system, work):
    async def visit():
        admin = AIOKafkaAdminClient(bootstrap_servers=system.settings.brokers)
        try:
            await admin.start()
            return await work(admin)
        finally:
            await admin.close()

    return asyncio.run(visit())


def deny(system, operation):
    """Allow everyone everything on the system's topics, but for one operation."""
    for name, permission in (("All", ALLOW), (operation, DENY)):
        rule = CreateAclsRequest(TOPIC, system.settings.prefix, PREFIXED, "User:*", "*", OPERATIONS[name], permission)
        as_administrator(system, lambda admin, rule=rule: admin._send_request(rule))


def publish_a_figure(system):
    return system.run("publish", "--series", "bcis", "--period", "2020-01", "--value", 100, "--json")


def test_the_gateway_writes_again_after_a_refused_batch_on_a_broker_that_recompresses(system, tmp_path):
    small_messages = {"retention.ms": "-1", "max.message.bytes": "2000"}
    changes = NewTopic(
        f"{system.settings.prefix}.loan-changes", num_partitions=1, replication_factor=1, topic_configs=small_messages
    )
    as_administrator(system, lambda admin: admin.create_topics([changes]))
    system.start("gateway+clock+portfolio")
    system.run("publish", write(tmp_path, "index.csv", INDEX_CSV))
    system.run("load", write(tmp_path, "book.csv", BOOK_CSV), "--portfolio", "p")
    system.client.change_loans([LoanChange("p", Action.REDEEM, "A")])

    too_many = [LoanChange("p", Action.REDEEM, os.urandom(30).hex()) for _ in range(200)]
    with pytest.raises(UnavailableError, match=r"refuses a request.*max\.message\.bytes"):
        system.client.change_loans(too_many)
    version = system.client.change_loans([LoanChange("p", Action.REDEEM, "B")])
    assert system.client.valuation("p", version).indexed_value == 500_000
    assert system.run("backup", tmp_path / "backup").code == 0


@pytest.mark.parametrize(
    ("operation", "message"),
    [
        ("DescribeConfigs", "refuses this user the DescribeConfigs permission on"),
        ("Read", "refuses this user the Read permission on"),
        ("Write", "refuses a request: [Error 29] TopicAuthorizationFailedError"),
    ],
)
def test_a_missing_permission_is_named(system, operation, message):
    assert publish_a_figure(system).code == 0
    deny(system, operation)

    def refusal():
        ran = system.run("day", "2020-01-01")
        return ran if ran.code else None

    refused = eventually(refusal)  # A new rule takes a moment to apply.
    assert message in refused.err
    assert "not answering" not in refused.err


def test_a_setting_that_the_cluster_refuses_is_left_out_and_named(system, monkeypatch):
    monkeypatch.setattr(topic_admin, "optional_settings", lambda topic, replicas: {"segment.ms": "0"})
    ran = publish_a_figure(system)
    assert ran.json["version"] == 1
    assert ran.err.count("Kafka refuses to set segment.ms") == 1
