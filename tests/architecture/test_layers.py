"""The rules on imports catch what they are meant to, and docs/architecture.md shows the tree as it is."""

import ast
import re
import tomllib
from pkgutil import resolve_name

import pytest

from housetick import registry
from housetick.catalogue import SERVICES
from tests.support.checkout import Checkout
from tests.support.paths import ROOT

PACKAGE = ROOT / "services/housetick"


@pytest.fixture(scope="module")
def checkout(tmp_path_factory):
    return Checkout(tmp_path_factory.mktemp("checkout"))


@pytest.mark.parametrize(
    ("new_file", "imported", "rule"),
    [
        ("processors/nneg/model/planted.py", "housetick.readers.tables", "Models do no I/O"),
        ("processors/ownership/model/planted.py", "aiokafka", "Models do no I/O"),
        ("market/planted.py", "pathlib", "Models do no I/O"),
        ("processors/nneg/model/planted.py", "housetick.processors.nneg.declaration", "Within a processor"),
        ("processors/nneg/readers/planted.py", "housetick.processors.viability.model", "No processor imports another"),
        ("readers/planted.py", "housetick.streaming.kafka.topics", "Each layer imports only"),
        ("streaming/runtime/planted.py", "housetick.registry", "Each layer imports only"),
        ("streaming/kafka/planted.py", "housetick.streaming.journal.entries", "So do the layers within streaming"),
        ("contracts/planted.py", "numpy", "Contracts, declarations and the client are light"),
        ("gateway/planted.py", "typer", "No service loads Typer"),
        ("planted.py", "math", "Each layer imports only"),
    ],
)
def test_a_forbidden_import_fails_the_lint(checkout, new_file, imported, rule):
    planted = checkout.package / new_file
    planted.write_text(f"import {imported}\n")
    try:
        linted = checkout.lint_imports()
    finally:
        planted.unlink()
    assert linted.returncode == 1
    assert re.search(rf"(?m)^{rule}.* BROKEN", linted.stdout), linted.stdout


def test_no_import_is_exempt():
    contracts = tomllib.loads((ROOT / "pyproject.toml").read_text())["tool"]["importlinter"]["contracts"]
    assert [contract["name"] for contract in contracts if any(key.startswith("ignore") for key in contract)] == []


def test_the_manual_shows_every_folder_and_loose_file_at_the_top():
    tree = re.search(r"(?ms)^services/housetick/\n(.*?)^```", (ROOT / "docs/architecture.md").read_text())[1]
    shown = re.findall(r"(?m)^  (\w+/|\w+\.py)", tree)
    loose_files = [path.name for path in PACKAGE.glob("*.py")]
    folders = [f"{path.parent.name}/" for path in PACKAGE.glob("*/__init__.py")]
    assert sorted(shown) == sorted(loose_files + folders)
    assert len(loose_files) <= 10


def test_everything_that_is_named_as_text_can_be_imported():
    """No linter follows a name such as "housetick.cli.check:check", so moving its target would go unnoticed."""
    names = [listing.main for listing in SERVICES.values()]
    names += [command.function for command in registry.commands() if hasattr(command, "function")]
    for path in PACKAGE.rglob("*.py"):
        texts = [node.value for node in ast.walk(ast.parse(path.read_text())) if isinstance(node, ast.Constant)]
        names += [text for text in texts if isinstance(text, str) and re.fullmatch(r"housetick\.[\w.]+:[\w.]+", text)]
    assert len(names) > 80
    for name in names:
        resolve_name(name)
