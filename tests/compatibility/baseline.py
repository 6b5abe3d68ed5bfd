"""Record what this release offers, beside the records of earlier ones: python -m tests.compatibility.baseline"""

import hashlib
import shutil
import subprocess
import sys
import tempfile
import tomllib
from pathlib import Path

from housetick.cli import app
from housetick.contracts.settings import Settings
from tests.compatibility.observing.commands import observe_commands
from tests.compatibility.observing.python_names import observe_python, public_paths
from tests.compatibility.observing.settings import observe_settings
from tests.compatibility.observing.tour import tour_files, tour_system
from tests.compatibility.store_log import store_log
from tests.support.kafka import embedded

HERE = Path(__file__).parent
ROOT = HERE.parents[1]


def release_name():
    """Return the version in pyproject.toml, with 0.2.0 shortened to 0.2."""
    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    return project["version"].removesuffix(".0")


def add_baseline(release, destination):
    """Add a release's four baselines to a folder. If any is there already, or cannot be made, none is added."""
    names = {
        "proto": f"proto-{release}.binpb",
        "schemas": f"schemas-{release}.sha256",
        "log": f"log-{release}",
        "surface": f"surface-{release}",
    }
    for name in names.values():
        if (destination / name).exists():
            sys.exit(
                f"{destination / name}: release {release} is recorded already, and a baseline is never replaced. "
                "For a new release, first raise the version in pyproject.toml."
            )
    if shutil.which("buf") is None:
        sys.exit("The program buf is needed to record the proto files. Install it, and put it on the PATH.")

    with tempfile.TemporaryDirectory() as scratch_name:
        scratch = Path(scratch_name)
        subprocess.run(["buf", "build", "--exclude-source-info", "-o", scratch / names["proto"]], cwd=ROOT, check=True)
        (scratch / names["schemas"]).write_text(_schema_hashes(), encoding="utf-8")
        with embedded(scratch / "kafka") as broker:
            store_log(broker.address, scratch / names["log"])
            store_surface(broker.address, scratch / names["surface"])
        for name in names.values():
            shutil.move(scratch / name, destination / name)
            print(f"Added {destination / name}.")


def _schema_hashes():
    schemas = sorted((ROOT / "schemas").glob("*.avsc"))
    return "".join(f"{hashlib.sha256(path.read_bytes()).hexdigest()}  schemas/{path.name}\n" for path in schemas)


def store_surface(brokers, destination):
    with tempfile.TemporaryDirectory() as file_folder, tempfile.TemporaryDirectory() as system_folder:
        parts = {
            "python": observe_python(public_paths()),
            "commands": observe_commands(app),
            "settings": observe_settings(Settings),
            **tour_files(Path(file_folder)),
            **tour_system(brokers, Path(system_folder)),
        }
    destination.mkdir()
    for name, surface in parts.items():
        (destination / f"{name}.txt").write_text(surface.as_text(), encoding="utf-8")


if __name__ == "__main__":
    add_baseline(release_name(), HERE)
