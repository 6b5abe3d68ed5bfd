"""The embedded broker: real Apache Kafka, in KRaft mode, on loopback."""

import base64
import fcntl
import socket
import subprocess
import time
import uuid
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import IO

from housetick.contracts.errors import InputError, UnavailableError
from housetick.operations.local.children import Child
from housetick.operations.local.disk import why_stopped
from housetick.operations.local.kafka_jars import find_java, kafka_classpath

_PROPERTIES = """\
process.roles=broker,controller
node.id=1
listeners=PLAINTEXT://127.0.0.1:{port},CONTROLLER://127.0.0.1:{controller_port}
controller.listener.names=CONTROLLER
controller.quorum.voters=1@127.0.0.1:{controller_port}
# Relative, because Kafka would split a path at its commas and misread its accents.
log.dirs=data
auto.create.topics.enable=false
offsets.topic.replication.factor=1
offsets.topic.num.partitions=1
# Other programs may write to the public topics in transactions.
transaction.state.log.replication.factor=1
transaction.state.log.min.isr=1
transaction.state.log.num.partitions=1
group.initial.rebalance.delay.ms=0
group.min.session.timeout.ms=1000
# Back from SIGKILL in 6 s, not 13.
broker.session.timeout.ms=3000
broker.heartbeat.interval.ms=500
# With no replica, only a flush keeps a power cut from saving an entry and losing its data.
log.flush.interval.messages=1
# Or an idle broker writes and flushes an empty record twice a second.
metadata.max.idle.interval.ms=0
log.index.size.max.bytes=1048576
log.cleaner.dedupe.buffer.size=16777216
"""
_JAVA_OPTIONS = ("-Xmx512m", "-XX:+UseSerialGC", "-Dorg.slf4j.simpleLogger.defaultLogLevel=warn")
_START_SECONDS = 90


def lock_folder(folder: Path) -> IO[bytes]:
    """Kafka's own lock comes too late: a second start is refused only after it has damaged the first one's log."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
        lock = (folder / "lock").open("wb")
    except OSError as error:
        raise InputError(f"{folder}: cannot keep data there ({error.strerror}). Pass another --dir.") from None
    deadline = time.monotonic() + 2  # The children of a parent that was just killed take a moment to follow it.
    while True:
        try:
            fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
            return lock
        except BlockingIOError:
            if time.monotonic() > deadline:
                lock.close()
                raise InputError(
                    f"{folder} is in use by another housetick. Stop that, or pass another --dir."
                ) from None
            time.sleep(0.05)


class Broker:
    def __init__(
        self,
        folder: Path,
        port: int,
        controller_port: int,
        cache: Path,
        say: Callable[[str], None],
        properties: str = "",
        formatting: Sequence[str] = (),
    ) -> None:
        """`properties` override the usual ones. `formatting` is for the storage tool, and by default a new cluster."""
        cluster_id = base64.urlsafe_b64encode(uuid.uuid4().bytes).decode().rstrip("=")
        self._formatting = formatting or [f"--cluster-id={cluster_id}"]
        self.address = f"127.0.0.1:{port}"
        self._folder, self._port = folder.resolve(), port
        self._java = [find_java(), *_JAVA_OPTIONS, "-cp", kafka_classpath(cache, say)]
        self._lock = lock_folder(self._folder)
        self._config = self._folder / "server.properties"
        try:
            self._config.write_text(_PROPERTIES.format(port=port, controller_port=controller_port) + properties)
        except OSError as error:
            raise InputError(f"{self._config}: cannot be written ({error.strerror}).") from None
        self.child: Child | None = None

    def start(self) -> Child:
        if not (self._folder / "data" / "meta.properties").exists():
            self._format()
        command = [*self._java, "kafka.Kafka", str(self._config)]
        self.child = Child(command, self._folder / "kafka.log", holding=[self._lock.fileno()], cwd=self._folder)
        return self.child

    def wait_until_listening(self) -> None:
        assert self.child is not None
        deadline = time.monotonic() + _START_SECONDS
        while self.child.exit_code is None and time.monotonic() < deadline:
            with socket.socket() as probe:
                if probe.connect_ex(("127.0.0.1", self._port)) == 0:
                    return
            time.sleep(0.05)
        raise UnavailableError(f"Kafka did not start. {why_stopped(self.child)}")

    def close(self) -> None:
        if self.child:
            self.child.stop(30)
        self._lock.close()

    def _format(self) -> None:
        command = [
            *self._java,
            "kafka.tools.StorageTool",
            "format",
            *self._formatting,
            "-c",
            str(self._config),
        ]
        done = subprocess.run(command, capture_output=True, text=True, cwd=self._folder, check=False)
        if done.returncode:
            raise UnavailableError(f"Kafka could not prepare {self._folder}: {(done.stderr or done.stdout)[-500:]}")
