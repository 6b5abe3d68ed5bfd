"""What `up` does about a process that cannot run."""

import sys
from pathlib import Path

import pytest

from housetick.contracts.errors import UnavailableError
from housetick.contracts.settings import Settings
from housetick.operations.local.broker import Broker
from housetick.operations.local.children import Child
from housetick.operations.local.stack import Member, Stack
from tests.support.kafka import free_ports
from tests.support.system import System, eventually


def stack_of(member, folder, said):
    member.launch()
    return Stack(settings=Settings(), members=[member], logs=folder, say=said.append)


@pytest.mark.skipif(not Path("/dev/full").exists(), reason="needs /dev/full, to which every write finds no space")
def test_a_full_disk_is_called_a_full_disk(tmp_path):
    port, said = free_ports(2), []
    broker = Broker(tmp_path, port, port + 1, Settings().cache, print)
    try:
        stack = stack_of(Member("kafka", broker.start), tmp_path, said)
        broker.wait_until_listening()
        with System(broker.address, tmp_path) as system:
            assert system.run("day", "2020-01-01").code == 0
        # Kafka writes this file afresh every so often.
        checkpoint = tmp_path / "data/replication-offset-checkpoint.tmp"
        checkpoint.symlink_to("/dev/full")
        eventually(lambda: stack.tend() or said)
    finally:
        broker.close()
    assert f"The disk that holds {tmp_path} is full" in said[0]
    assert "\tat " not in said[0]


def test_a_service_that_keeps_failing_stops_a_start_but_not_a_system_that_is_running(tmp_path):
    def failing():
        return Member("nneg", lambda: Child([sys.executable, "-c", "exit('the cause')"], tmp_path / "nneg.log"))

    starting = stack_of(failing(), tmp_path, [])
    with pytest.raises(UnavailableError, match=r"nneg cannot run. From .*\nthe cause"):
        eventually(starting.tend)

    said = []
    running = stack_of(failing(), tmp_path, said)
    eventually(lambda: running.tend(give_up=False) or len(said) == 3)
    assert said[-1].startswith("nneg cannot run, and will be tried again in 30 s.")
