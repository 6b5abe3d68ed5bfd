"""Child processes that cannot outlive their parent, even when it is killed with SIGKILL."""

import os
import signal
import subprocess
from collections.abc import Mapping, Sequence
from contextlib import suppress
from pathlib import Path

# The child's process group gets a watcher, which reads a pipe that only we hold and kills the group when it closes.
_TETHER = " ".join(
    (
        # Move the pipe from standard input to descriptor 3.
        "exec 3<&0 0</dev/null;",
        # Start the watcher. It ignores the signals that ask the group to stop.
        """sh -c "trap '' TERM INT; read _; kill -KILL 0" <&3 &""",
        # Become the command, without the pipe.
        'exec "$@" 3<&-',
    )
)
_LOG_BYTES_READ = 2**16
_LONGEST_LINE_SHOWN = 1000
_JAVA_STACK_FRAME = ("\tat ", "\t... ")


class Child:
    """A process that is started at once, with its output added to a log file."""

    def __init__(
        self,
        command: Sequence[str],
        log: Path,
        env: Mapping[str, str] | None = None,
        holding: Sequence[int] = (),
        cwd: Path | None = None,
    ) -> None:
        """Start it. `holding` are file descriptors, such as locks, that stay open for as long as the child lives."""
        self.log = log
        with log.open("ab") as output:
            self._log_start = output.tell()
            self._process = subprocess.Popen(
                ["sh", "-c", _TETHER, "sh", *command],
                stdin=subprocess.PIPE,
                stdout=output,
                stderr=output,
                env=env,
                cwd=cwd,
                pass_fds=holding,
                start_new_session=True,
            )
        self.pid = self._process.pid

    @property
    def exit_code(self) -> int | None:
        """Its exit status, or None while it runs. The number is negative if a signal killed it."""
        return self._process.poll()

    def last_words(self, lines: int = 5) -> str:
        """Return the end of its log, without the frames of Java's stack traces, which would crowd out the cause."""
        with self.log.open("rb") as log:
            log.seek(max(self._log_start, self.log.stat().st_size - _LOG_BYTES_READ))
            written = log.read().decode(errors="replace").splitlines()
        without_frames = [line for line in written if not line.startswith(_JAVA_STACK_FRAME)]
        return "\n".join(line[:_LONGEST_LINE_SHOWN] for line in without_frames[-lines:])

    def signal(self, number: signal.Signals) -> None:
        self._process.send_signal(number)

    def stop(self, seconds: float = 10.0) -> None:
        """Ask it to stop, and wait up to `seconds`. Then kill whatever is left of its process group."""
        self.signal(signal.SIGTERM)
        # A process that has been paused must run again before it can obey.
        self.signal(signal.SIGCONT)
        with suppress(subprocess.TimeoutExpired):
            self._process.wait(seconds)
        tether = self._process.stdin
        assert tether is not None
        # Once the tether is closed the group has gone, and its number may have passed to another.
        if not tether.closed:
            with suppress(ProcessLookupError, PermissionError):
                os.killpg(self.pid, signal.SIGKILL)
            tether.close()
        self._process.wait()
