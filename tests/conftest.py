import os
import uuid
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

from housetick.contracts.settings import Settings
from housetick.streaming.journal.journal import Journal
from housetick.streaming.kafka.connection import connect
from tests.support.kafka import a_broker
from tests.support.system import System

settings.register_profile(
    "seeded",
    derandomize=True,
    max_examples=60,
    deadline=None,
    database=None,
    suppress_health_check=[HealthCheck.too_slow],
)
settings.load_profile("seeded")

# Tests must never reach a developer's own installation.
for name in [name for name in os.environ if name.startswith("HOUSETICK_")]:
    if name not in ("HOUSETICK_DATA", "HOUSETICK_CACHE"):
        del os.environ[name]
# A test's broker is too short-lived to repay Java's optimising compiler.
os.environ.setdefault("JAVA_TOOL_OPTIONS", "-XX:TieredStopAtLevel=1")

SLOW = ("up", "docs", "chaos", "live", "faults", "cluster", "real_releases", "deployment", "a_sixth_processor")


def pytest_collection_modifyitems(items):
    """Slow files first, so that the run does not end with one worker busy and the others idle."""
    items.sort(key=lambda item: item.path.parent.name != "desk" and item.path.stem.removeprefix("test_") not in SLOW)


@pytest.fixture(scope="session")
def data():
    if not os.environ.get("HOUSETICK_DATA"):
        pytest.skip("needs the publishers' real files: set HOUSETICK_DATA to their folder")
    return Path(os.environ["HOUSETICK_DATA"]).resolve()


@pytest.fixture(scope="session")
def brokers(tmp_path_factory):
    with a_broker(tmp_path_factory.mktemp("kafka")) as address:
        yield address


@pytest.fixture
async def bus(brokers):
    async with connect(Settings(brokers=brokers, prefix=f"t{uuid.uuid4().hex[:8]}", shards=3)) as connected:
        yield connected


@pytest.fixture
def journal(bus):
    return Journal(bus)


@pytest.fixture
def system(brokers, tmp_path):
    with System(brokers, tmp_path) as made:
        yield made
