"""Child processes that cannot outlive their parent, even when it is killed with SIGKILL."""

import os
import signal
import subprocess
from collections.abc import Mapping, Sequence
from contextlib import suppress
from pathlib import Path

# The child's process group gets a watcher, which reads a pipe that only we hold and kills the group when it closes.
_TETHER = 'exec 3<&0 0</dev/null; sh -c "trap \'\' TERM INT; read _; kill -KILL 0" <&3 & exec "$@" 3<&-'


class Child:
    def __init__(
        self,
        command: Sequence[str],
        log: Path,
        env: Mapping[str, str] | None = None,
        holding: Sequence[int] = (),
        cwd: Path | None = None,
    ) -> None:
        """`holding` are file descriptors, such as locks, that stay open for as long as the child lives."""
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
        return self._process.poll()

    def last_words(self, lines: int = 5) -> str:
        """Give the end of its log, without the frames of Java's stack traces, which would crowd out the cause."""
        with self.log.open("rb") as log:
            log.seek(max(self._log_start, self.log.stat().st_size - 2**16))
            written = log.read().decode(errors="replace").splitlines()
        return "\n".join([line[:1000] for line in written if not line.startswith(("\tat ", "\t... "))][-lines:])

    def signal(self, number: signal.Signals) -> None:
        self._process.send_signal(number)

    def stop(self, seconds: float = 10.0) -> None:
        """Ask, wait, then insist."""
        self.signal(signal.SIGTERM)
        self.signal(signal.SIGCONT)
        with suppress(subprocess.TimeoutExpired):
            self._process.wait(seconds)
        assert self._process.stdin is not None
        if not self._process.stdin.closed:
            with suppress(ProcessLookupError, PermissionError):
                os.killpg(self.pid, signal.SIGKILL)
            self._process.stdin.close()
        self._process.wait()
