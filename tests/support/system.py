"""Real service processes, on topics of their own, that a test can start, freeze and kill."""

import asyncio
import io
import json
import os
import queue
import signal
import sys
import threading
import time
import uuid
from contextlib import redirect_stderr, redirect_stdout
from dataclasses import dataclass
from unittest import mock

import httpx
from prometheus_client.parser import text_string_to_metric_families

from housetick.cli import main
from housetick.client import Client
from housetick.contracts.settings import Settings
from housetick.operations.local.children import Child
from housetick.streaming.kafka.connection import Message, connect
from housetick.streaming.kafka.reader import Reader
from tests.support.kafka import free_ports


def eventually(condition, seconds=90):
    deadline = time.monotonic() + seconds
    while not (found := condition()):
        assert time.monotonic() < deadline, f"still not so after {seconds} s"
        time.sleep(0.05)
    return found


@dataclass
class Ran:
    code: int
    out: str
    err: str

    @property
    def json(self):
        assert self.code == 0, self.err
        return json.loads(self.out)


def housetick(*arguments, env=None):
    """The command line, in this process. An exception that would be a traceback fails the test."""
    out, err, code = io.StringIO(), io.StringIO(), 0
    with (
        mock.patch.object(sys, "argv", ["housetick", *map(str, arguments)]),
        mock.patch.dict(os.environ, env or {}),
        redirect_stdout(out),
        redirect_stderr(err),
    ):
        try:
            main()
        except SystemExit as stop:
            code = stop.code or 0
    return Ran(code, out.getvalue(), err.getvalue())


def http_get(port, path, scheme="http", **options):
    try:
        return httpx.get(f"{scheme}://127.0.0.1:{port}{path}", trust_env=False, verify=False, **options)
    except httpx.TransportError:
        return httpx.Response(599)


def metrics(port):
    families = text_string_to_metric_families(http_get(port, "/metrics").text)
    return {(s.name, *(s.labels[key] for key in sorted(s.labels))): s.value for f in families for s in f.samples}


class Listener:
    """Collects a blocking stream in a thread."""

    def __init__(self, stream):
        self._items = queue.Queue()
        threading.Thread(target=self._listen, args=[stream], daemon=True).start()

    def _listen(self, stream):
        try:
            for item in stream:
                self._items.put(item)
        except Exception as error:
            self._items.put(error)

    def next(self):
        item = self._items.get(timeout=90)
        if isinstance(item, Exception):
            raise item
        return item

    def take(self, count):
        return [self.next() for _ in range(count)]


class System:
    def __init__(self, brokers, folder, **settings):
        self.folder, self._base = folder, free_ports(50)
        given = {
            "brokers": brokers,
            "gateway": f"127.0.0.1:{self._base}",
            "prefix": f"t{uuid.uuid4().hex[:8]}",
            "shards": 4,
            "session_timeout": 3,
            "snapshot_steps": 10,
            "clock": "manual",
            **settings,
        }
        self.settings = Settings(**given)
        self.env = {f"HOUSETICK_{name.upper()}": str(value) for name, value in given.items()}
        self.client = Client(self.settings.gateway, timeout=90)
        self.children, self.ports = {}, {}

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.client.close()
        for name in list(self.children):
            self.kill(name)
        for log in self.folder.glob("*.log"):
            print(f"--- {log.name}\n{log.read_text()[-3000:]}")

    def start(self, *names, wait=True, program=("housetick",), **env):
        """A name such as portfolio#2 is a second copy, and gateway+clock is two services in one process."""
        for name in names:
            port = self.ports.setdefault(name, self._base + 1 + len(self.ports))
            command = [sys.executable, "-m", *program, "run", *name.partition("#")[0].split("+")]
            settings = {**os.environ, **self.env, "HOUSETICK_HTTP_PORT": str(port), **env}
            self.children[name] = Child(command, self.folder / f"{name}.log", settings)
        for name in names if wait else ():
            eventually(lambda name=name: self.is_ready(name))

    def is_ready(self, name):
        assert self.children[name].exit_code is None, self.children[name].last_words(30)
        return http_get(self.ports[name], "/readyz", "https" if self.settings.tls_cert else "http").status_code == 200

    def kill(self, name):
        child = self.children.pop(name)
        child.signal(signal.SIGKILL)
        child.stop()

    def metrics(self, name):
        return metrics(self.ports[name])

    def run(self, *arguments):
        return housetick(*arguments, env=self.env)

    def on_bus(self, work):
        async def visit():
            async with connect(self.settings) as bus:
                return await work(bus)

        return asyncio.run(visit())

    def send(self, topic, *values):
        return self.on_bus(lambda bus: bus.send(topic, [Message(value) for value in values]))

    def records(self, topic):
        async def read(bus):
            async with Reader(bus, topic) as reader:
                return [record async for batch in reader.range(0, await reader.end()) for record in batch]

        return self.on_bus(read)
