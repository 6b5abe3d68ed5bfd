"""The embedded broker: real Apache Kafka, as its own controller (KRaft mode), listening only on loopback."""

import base64
import socket
import subprocess
import time
import uuid
from collections.abc import Callable, Sequence
from pathlib import Path

from housetick.contracts.errors import InputError, UnavailableError
from housetick.operations.local.children import Child
from housetick.operations.local.disk import why_stopped
from housetick.operations.local.kafka_jars import find_java, kafka_classpath
from housetick.operations.local.lock import lock_folder

_PROPERTIES = """\
process.roles=broker,controller
node.id=1
listeners=PLAINTEXT://127.0.0.1:{port},CONTROLLER://127.0.0.1:{controller_port}
controller.listener.names=CONTROLLER
controller.quorum.voters=1@127.0.0.1:{controller_port}
# The path is relative, because Kafka would split a path at its commas and misread its accents.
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
# With these, a broker is back from SIGKILL in 6 seconds, and not 13.
broker.session.timeout.ms=3000
broker.heartbeat.interval.ms=500
# With no replica, only a flush keeps a power cut from saving an entry and losing its data.
log.flush.interval.messages=1
# Without this, an idle broker writes and flushes an empty record twice a second.
metadata.max.idle.interval.ms=0
log.index.size.max.bytes=1048576
log.cleaner.dedupe.buffer.size=16777216
"""
_JAVA_OPTIONS = (
    "-Xmx512m",
    "-XX:+UseSerialGC",
    # The optimising compiler would take more processor time from the services than it ever gave back.
    "-XX:TieredStopAtLevel=1",
    "-Dorg.slf4j.simpleLogger.defaultLogLevel=warn",
)
_START_SECONDS = 90
_STOP_SECONDS = 30
_SECONDS_BETWEEN_PROBES = 0.05
_ERROR_CHARACTERS_SHOWN = 500


class Broker:
    """One Kafka process, with its data in a folder that stays locked until the broker is closed."""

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
        """Prepare a broker, without starting it. Kafka's jars are fetched into `cache` if they are not there.

        `properties` are lines that override the usual ones. `formatting` are arguments for Kafka's storage tool, which
        by default makes a new cluster.
        """
        self.address = f"127.0.0.1:{port}"
        self.child: Child | None = None
        self._port = port
        self._folder = folder.resolve()
        self._formatting = formatting or [f"--cluster-id={_new_cluster_id()}"]
        self._java = [find_java(), *_JAVA_OPTIONS, "-cp", kafka_classpath(cache, say)]
        self._lock = lock_folder(self._folder)
        self._config = self._folder / "server.properties"
        try:
            self._config.write_text(_PROPERTIES.format(port=port, controller_port=controller_port) + properties)
        except OSError as error:
            raise InputError(f"{self._config}: cannot be written ({error.strerror}).") from None

    def start(self) -> Child:
        """Start Kafka's process, or start it again. This does not wait until it is listening."""
        is_formatted = (self._folder / "data" / "meta.properties").exists()
        if not is_formatted:
            self._format_storage()
        self.child = Child(
            command=[*self._java, "kafka.Kafka", str(self._config)],
            log=self._folder / "kafka.log",
            holding=[self._lock.fileno()],
            cwd=self._folder,
        )
        return self.child

    def wait_until_listening(self) -> None:
        assert self.child is not None
        deadline = time.monotonic() + _START_SECONDS
        while self.child.exit_code is None and time.monotonic() < deadline:
            if self._is_listening():
                return
            time.sleep(_SECONDS_BETWEEN_PROBES)
        raise UnavailableError(f"Kafka did not start. {why_stopped(self.child)}")

    def close(self) -> None:
        """Stop Kafka, and unlock its folder."""
        if self.child:
            self.child.stop(seconds=_STOP_SECONDS)
        self._lock.close()

    def _is_listening(self) -> bool:
        with socket.socket() as probe:
            error_number = probe.connect_ex(("127.0.0.1", self._port))
        return error_number == 0

    def _format_storage(self) -> None:
        command = [*self._java, "kafka.tools.StorageTool", "format", *self._formatting, "-c", str(self._config)]
        tool = subprocess.run(command, capture_output=True, text=True, cwd=self._folder, check=False)
        if tool.returncode:
            output = tool.stderr or tool.stdout
            raise UnavailableError(f"Kafka could not prepare {self._folder}: {output[-_ERROR_CHARACTERS_SHOWN:]}")


def _new_cluster_id() -> str:
    """Return a random UUID, written as Kafka writes one."""
    return base64.urlsafe_b64encode(uuid.uuid4().bytes).decode().rstrip("=")
