"""`housetick up`, as a user runs it."""

import os
import signal
import subprocess

import psutil
import pytest

from housetick.contracts.errors import UnavailableError
from housetick.operations.local import kafka_jars
from tests.support.kafka import free_ports
from tests.support.markets import BOOK_CSV, INDEX_CSV, write
from tests.support.stack import COMMAND, addresses, up
from tests.support.system import eventually, housetick, http_get, metrics


def is_alive(process):
    return process.is_running() and process.status() != psutil.STATUS_ZOMBIE


def assert_all_end(processes):
    eventually(lambda: not any(map(is_alive, processes)))


def addresses_listened_on(processes):
    for process in processes:
        yield from (connection.laddr for connection in process.net_connections() if connection.status == "LISTEN")


def test_up_keeps_its_data_its_ports_and_its_children(tmp_path):
    base = free_ports(50)
    folder = tmp_path / "a folder, with é"

    def total():
        return housetick("get", "valuation", "p", "--json", env=addresses(base)).json["indexed_value"]

    with up(folder, base) as started:
        housetick("publish", write(tmp_path, "index.csv", INDEX_CSV), env=addresses(base))
        housetick("load", write(tmp_path, "book.csv", BOOK_CSV), "--portfolio", "p", env=addresses(base))
        assert total() == metrics(base + 2)["housetick_portfolio_indexed_value_gbp", "p"] == 830_000

        family = psutil.Process(started.pid).children(recursive=True)
        for address in addresses_listened_on(family):
            assert address.ip.endswith("127.0.0.1")
            assert base <= address.port < base + 50
        second = subprocess.run(
            [*COMMAND, "up", "--dir", folder, "--port-base", str(free_ports(50))], capture_output=True, text=True
        )
        assert second.returncode == 2
        assert "in use by another housetick" in second.stderr

        gateway = next(child for child in family if child.cmdline()[-1] == "gateway")
        gateway.kill()
        assert_all_end([gateway])
        eventually(lambda: http_get(base + 2, "/readyz").status_code == 200)
        assert total() == 830_000
        family = psutil.Process(started.pid).children(recursive=True)
        started.send_signal(signal.SIGTERM)
        assert started.wait(120) == 0
        assert_all_end(family)

    base = free_ports(50)
    with up(folder, base) as started:
        assert total() == 830_000
        family = psutil.Process(started.pid).children(recursive=True)
        started.kill()
        assert_all_end(family)


def test_missing_java_gets_one_line(tmp_path):
    env = {**os.environ, "PATH": str(tmp_path), "JAVA_HOME": ""}
    ran = subprocess.run(
        [*COMMAND, "up", "--dir", tmp_path, "--port-base", str(free_ports(50))], capture_output=True, text=True, env=env
    )
    assert ran.returncode == 1
    assert len(ran.stderr.splitlines()) == 1
    assert "needs Java 17 or later: install" in ran.stderr


def test_a_jar_that_is_not_the_one_we_know_is_never_run(tmp_path, monkeypatch):
    monkeypatch.setattr(kafka_jars, "_fetch", lambda folder: (folder / "HdrHistogram-2.2.2.jar").write_text("other"))
    with pytest.raises(UnavailableError, match="expected SHA-256"):
        kafka_jars.kafka_classpath(tmp_path, print)


def test_with_nothing_running_a_command_says_what_to_start(tmp_path):
    ran = housetick("publish", write(tmp_path, "index.csv", INDEX_CSV), env=addresses(free_ports(2)))
    assert ran.code == 1
    assert "Start it with `housetick up`" in ran.err


def test_a_bad_setting_is_named():
    ran = housetick("releases", "list", env={"HOUSETICK_BROKERS": "kafka"})
    assert (ran.code, ran.err) == (2, 'HOUSETICK_BROKERS: "kafka" is not host:port.\n')
