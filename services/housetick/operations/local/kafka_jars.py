"""Finding Java, and fetching Apache Kafka's jars once for each user."""

import fcntl
import hashlib
import os
import re
import shutil
import subprocess
import tempfile
from collections.abc import Callable
from pathlib import Path

from housetick.contracts.errors import UnavailableError

KAFKA_VERSION = "4.3.2"
_ARTIFACTS = f"org.apache.kafka:kafka_2.13:{KAFKA_VERSION}+org.slf4j:slf4j-simple:1.7.36"
_OLDEST_JAVA = 17
_HASHES = Path(__file__).with_name("kafka-jars.sha256")


def find_java() -> str:
    home = os.environ.get("JAVA_HOME")
    for java in filter(None, (home and shutil.which("java", path=Path(home, "bin")), shutil.which("java"))):
        said = subprocess.run([java, "-version"], capture_output=True, text=True, check=False).stderr
        if (version := re.search(r'version "(\d+)', said)) and int(version[1]) >= _OLDEST_JAVA:
            return java
    raise UnavailableError(
        f"The embedded Kafka needs Java {_OLDEST_JAVA} or later: install it (apt install default-jre-headless, "
        "or brew install openjdk), or set HOUSETICK_BROKERS."
    )


def kafka_classpath(cache: Path, say: Callable[[str], None]) -> str:
    expected = {name: digest for digest, name in map(str.split, _HASHES.read_text().splitlines())}
    folder = cache / f"kafka-{KAFKA_VERSION}"
    folder.mkdir(parents=True, exist_ok=True)
    with (folder / "lock").open("w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        if _unsound(folder, expected):
            say(f"Fetching Apache Kafka {KAFKA_VERSION} (44 MB, once) into {folder}")
            _fetch(folder)
            if unsound := _unsound(folder, expected):
                raise UnavailableError(
                    f"{unsound[0]} is missing or does not have the expected SHA-256, so Kafka was not started. "
                    "Remove it from your Maven repository (~/.m2) and try again."
                )
    return os.pathsep.join(str(folder / name) for name in expected)


def _unsound(folder: Path, expected: dict[str, str]) -> list[str]:
    return [
        name
        for name, digest in expected.items()
        if not (folder / name).is_file() or hashlib.sha256((folder / name).read_bytes()).hexdigest() != digest
    ]


def _fetch(folder: Path) -> None:
    import jgo  # Slow to import, and needed once.

    with tempfile.TemporaryDirectory(dir=folder) as scratch:
        try:
            jars = jgo.build(_ARTIFACTS, cache_dir=Path(scratch)).all_jars
        except Exception as error:  # jgo has no error class of its own.
            raise UnavailableError(
                f"Kafka could not be fetched from Maven Central ({type(error).__name__}): check the network, "
                "or set HOUSETICK_BROKERS."
            ) from error
        for jar in jars:
            shutil.copyfile(jar, folder / jar.name)
