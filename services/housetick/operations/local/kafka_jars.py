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
from pkgutil import resolve_name

from housetick.contracts.errors import UnavailableError
from housetick.contracts.progress import progress

KAFKA_VERSION = "4.3.2"
_ARTIFACTS = f"org.apache.kafka:kafka_2.13:{KAFKA_VERSION}+org.slf4j:slf4j-simple:1.7.36"
_OLDEST_JAVA = 17
_HASHES = Path(__file__).with_name("kafka-jars.sha256")


def find_java() -> str:
    """Return the path of a Java that is new enough. The one in JAVA_HOME comes before the one on the PATH."""
    candidates = []
    if java_home := os.environ.get("JAVA_HOME"):
        candidates.append(shutil.which("java", path=Path(java_home, "bin")))
    candidates.append(shutil.which("java"))
    for java in candidates:
        if java and _is_new_enough(java):
            return java
    raise UnavailableError(
        f"The embedded Kafka needs Java {_OLDEST_JAVA} or later: install it (apt install default-jre-headless, "
        "or brew install openjdk), or set HOUSETICK_BROKERS."
    )


def _is_new_enough(java: str) -> bool:
    banner = subprocess.run([java, "-version"], capture_output=True, text=True, check=False).stderr
    version = re.search(r'version "(?P<major>\d+)', banner)
    return version is not None and int(version["major"]) >= _OLDEST_JAVA


def kafka_classpath(cache: Path, say: Callable[[str], None]) -> str:
    """Return the classpath of Kafka's jars, having fetched them if need be and checked the hash of every one."""
    hashes = _expected_hashes()
    folder = cache / f"kafka-{KAFKA_VERSION}"
    folder.mkdir(parents=True, exist_ok=True)
    with (folder / "lock").open("w") as lock:
        # Another housetick may be fetching the same jars.
        fcntl.flock(lock, fcntl.LOCK_EX)
        if _missing_or_altered(folder, hashes):
            say(f"Fetching Apache Kafka {KAFKA_VERSION} (44 MB, once) into {folder}")
            with progress("Fetching"):
                _fetch(folder)
            if wrong := _missing_or_altered(folder, hashes):
                raise UnavailableError(
                    f"{wrong[0]} is missing or does not have the expected SHA-256, so Kafka was not started. "
                    "Remove it from your Maven repository (~/.m2) and try again."
                )
    return os.pathsep.join(str(folder / jar) for jar in hashes)


def _expected_hashes() -> dict[str, str]:
    """Return the SHA-256 of each jar, by its file's name."""
    hashes = {}
    for line in _HASHES.read_text().splitlines():
        sha256, jar = line.split()
        hashes[jar] = sha256
    return hashes


def _missing_or_altered(folder: Path, hashes: dict[str, str]) -> list[str]:
    return [jar for jar, sha256 in hashes.items() if not _has_hash(folder / jar, sha256)]


def _has_hash(path: Path, sha256: str) -> bool:
    return path.is_file() and hashlib.sha256(path.read_bytes()).hexdigest() == sha256


def _fetch(folder: Path) -> None:
    # jgo is slow to import, and is needed only the first time.
    build_environment = resolve_name("jgo:build")
    with tempfile.TemporaryDirectory(dir=folder) as scratch:
        try:
            jars = build_environment(_ARTIFACTS, cache_dir=Path(scratch)).all_jars
        except Exception as error:  # jgo has no error class of its own.
            raise UnavailableError(
                f"Kafka could not be fetched from Maven Central ({type(error).__name__}): check the network, "
                "or set HOUSETICK_BROKERS."
            ) from error
        for jar in jars:
            shutil.copyfile(jar, folder / jar.name)
