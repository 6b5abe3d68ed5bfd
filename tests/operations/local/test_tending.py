"""What `up` does about a process that cannot run."""

import sys
from pathlib import Path

import pytest

from housetick.contracts.errors import UnavailableError
from housetick.contracts.settings import Settings
from housetick.operations.local.broker import Broker
from housetick.operations.local.children import Child
from housetick.operations.local.members import Member
from housetick.operations.local.stack import Stack
from tests.support.kafka import free_ports
from tests.support.system import System, eventually


def stack_of(member, folder, said):
    member.launch()
    return Stack(settings=Settings(), members=[member], logs=folder, say=said.append)


def tend_until(stack, is_done, *, give_up=True):
    def tend_and_look():
        stack.tend(give_up=give_up)
        return is_done()

    eventually(tend_and_look)


@pytest.mark.skipif(not Path("/dev/full").exists(), reason="needs /dev/full, to which every write finds no space")
def test_a_full_disk_is_called_a_full_disk(tmp_path):
    port = free_ports(2)
    said = []
    broker = Broker(tmp_path, port=port, controller_port=port + 1, cache=Settings().cache, say=print)
    try:
        stack = stack_of(Member(name="kafka", start=broker.start), tmp_path, said)
        broker.wait_until_listening()
        with System(broker.address, tmp_path) as system:
            assert system.run("day", "2020-01-01").code == 0
        # Kafka writes this file afresh every so often.
        checkpoint = tmp_path / "data/replication-offset-checkpoint.tmp"
        checkpoint.symlink_to("/dev/full")
        tend_until(stack, lambda: said)
    finally:
        broker.close()
    assert f"The disk that holds {tmp_path} is full" in said[0]
    assert "\tat " not in said[0]


def test_a_service_that_keeps_failing_stops_a_start_but_not_a_system_that_is_running(tmp_path):
    def failing():
        command = [sys.executable, "-c", "exit('the cause')"]
        return Member(name="nneg", start=lambda: Child(command, log=tmp_path / "nneg.log"))

    starting = stack_of(failing(), tmp_path, [])
    with pytest.raises(UnavailableError, match=r"nneg cannot run. From .*\nthe cause"):
        eventually(starting.tend)

    said = []
    running = stack_of(failing(), tmp_path, said)
    tend_until(running, lambda: len(said) == 3, give_up=False)
    assert said[-1].startswith("nneg cannot run, and will be tried again in 30 s.")
