"""The comparison catches each kind of break, names it, and lets additions and moves pass."""

import sys
from types import ModuleType
from typing import Annotated, Literal

import pytest
import typer
from pydantic import create_model

import housetick.client
from housetick import registry
from housetick.cli import app
from housetick.contracts.settings import Settings
from tests.compatibility.baseline import add_baseline
from tests.compatibility.observing.commands import observe_commands
from tests.compatibility.observing.http import observe_metrics
from tests.compatibility.observing.outputs import key_paths
from tests.compatibility.observing.python_names import importable_paths, observe_python
from tests.compatibility.observing.settings import observe_settings
from tests.compatibility.surface import HERE, Surface, breaks, recorded

FIRST_RELEASE = HERE / "surface-0.1"
LIBRARY = """
from dataclasses import dataclass
from enum import StrEnum

def value(book, index, shock=0, *, on=None): ...

class Sex(StrEnum):
    MALE = "male"

@dataclass
class Loan:
    loan_id: str
    balance: float = 0

    @property
    def ltv(self): ...

    def check(self, strictly=False): ...
"""
METRICS = """\
# TYPE housetick_loans gauge
housetick_loans{portfolio="main"} 3
"""


def breaks_between(released, today):
    """Compare through the stored form, as the real tests do."""
    return "\n".join(breaks(released=Surface.from_text(released.as_text()), today=today))


def observe_library(source, monkeypatch):
    module = ModuleType("library")
    monkeypatch.setitem(sys.modules, "library", module)
    exec(source, vars(module))
    return observe_python(["library.value", "library.Sex", "library.Loan"])


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("def value", "def revalue", "library.value is gone."),
        ("on=None", "day=None", "library.value: on is gone."),
        ("book, index", "index, book", 'library.value: book has lost "position 1". It now has: position 2'),
        ("shock=0, *", "*, shock=0", 'library.value: shock has lost "position 3"'),
        ("shock=0, *", "shock=0, /, *", 'library.value: shock has lost "by name"'),
        ("shock=0", "shock=5", 'library.value: shock has lost "default 0"'),
        ("on=None", "on", "library.value: on is newly required."),
        ("on=None", "on=None, method", "library.value: method is newly required."),
        ('"male"', '"m"', 'library.Sex: MALE has lost "value male"'),
        ("balance: float", "owed: float", "library.Loan: balance is gone."),
        ("    balance:", "    rate: float = 0\n    balance:", 'library.Loan(): balance has lost "position 2"'),
        ("def ltv", "def loan_to_value", "library.Loan: ltv is gone."),
        ("strictly=False", "strictly", "library.Loan.check(): strictly is newly required."),
    ],
)
def test_a_break_in_python_is_named(monkeypatch, old, new, message):
    released = observe_library(LIBRARY, monkeypatch)
    assert message in breaks_between(released, observe_library(LIBRARY.replace(old, new), monkeypatch))


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("on=None", "method=None, on=None"),
        ("shock=0", "shock=0, geography=()"),
        ("index,", "index=None,"),
        ('MALE = "male"', 'FEMALE = "female"\n    MALE = "male"'),
        ("float = 0", "float = 0\n    rate: float = 0"),
    ],
)
def test_an_addition_in_python_passes(monkeypatch, old, new):
    released = observe_library(LIBRARY, monkeypatch)
    assert breaks_between(released, observe_library(LIBRARY.replace(old, new), monkeypatch)) == ""


def breaks_in_the_real_library():
    released = recorded(FIRST_RELEASE, "python")
    return breaks(released=released, today=observe_python(importable_paths(released)))


def test_a_record_may_move_so_long_as_its_old_path_still_imports(monkeypatch):
    released = observe_library(LIBRARY, monkeypatch)
    new_home = ModuleType("new_home")
    monkeypatch.setitem(sys.modules, "new_home", new_home)
    exec(LIBRARY, vars(new_home))
    assert breaks_between(released, observe_library("from new_home import Loan, Sex, value", monkeypatch)) == ""


def test_a_record_that_leaves_its_old_path_is_named(monkeypatch):
    monkeypatch.delattr("housetick.portfolio.records.Valuation")
    assert "housetick.portfolio.records.Valuation is gone." in breaks_in_the_real_library()


def test_a_name_that_leaves_all_is_named(monkeypatch):
    monkeypatch.setattr(housetick.client, "__all__", [name for name in housetick.client.__all__ if name != "Loan"])
    assert breaks_in_the_real_library() == ['housetick.client.Loan has lost "in __all__". It now has: class.']


def test_a_command_that_is_removed_is_named(monkeypatch):
    monkeypatch.setattr(registry, "PROCESSORS", [name for name in registry.PROCESSORS if name != "nneg"])
    assert "housetick nneg price is gone." in breaks(
        released=recorded(FIRST_RELEASE, "commands"), today=observe_commands(app)
    )


def released_command(book: str, shock: float = 0, order: Literal["day", "month"] = "day"): ...
def renamed_flag(book: str, fall: float = 0, order: Literal["day", "month"] = "day"): ...
def required_flag(book: str, shock: Annotated[float, typer.Option()], order: Literal["day", "month"] = "day"): ...
def changed_default(book: str, shock: float = 1, order: Literal["day", "month"] = "day"): ...
def lost_choice(book: str, shock: float = 0, order: Literal["day", "year"] = "day"): ...
def second_argument(book: str, index: str, shock: float = 0, order: Literal["day", "month"] = "day"): ...
def with_additions(tape: str, shock: float = 0, order: Literal["day", "month", "year"] = "day", out: str = ""): ...


def observe_command(function):
    program = typer.Typer(add_completion=False)
    program.command()(function)
    return observe_commands(program)


@pytest.mark.parametrize(
    ("command", "message"),
    [
        (renamed_flag, "housetick: --shock is gone."),
        (required_flag, "housetick: --shock is newly required."),
        (changed_default, 'housetick: --shock has lost "default 0"'),
        (lost_choice, 'housetick: --order has lost "choice month"'),
        (second_argument, "housetick: argument 2 is newly required."),
    ],
)
def test_a_break_in_a_command_is_named(command, message):
    assert message in breaks_between(observe_command(released_command), observe_command(command))


def test_a_new_flag_or_choice_passes():
    assert breaks_between(observe_command(released_command), observe_command(with_additions)) == ""


def test_a_setting_that_becomes_required_is_named():
    stricter = create_model("Stricter", __base__=Settings, inbox=(str, ...))
    assert breaks(released=recorded(FIRST_RELEASE, "settings"), today=observe_settings(stricter)) == [
        "environment: HOUSETICK_INBOX is newly required."
    ]


def observe_json(printed):
    surface = Surface()
    for path in key_paths(printed):
        surface.add("housetick value", member=f"key {path}")
    return surface


def test_a_nested_key_may_be_added_and_not_renamed():
    released = observe_json({"regions": [{"name": "London"}]})
    assert breaks_between(released, observe_json({"regions": [{"name": "London", "code": "E1"}], "day": 1})) == ""
    renamed = observe_json({"regions": [{"title": "London"}]})
    assert breaks_between(released, renamed) == "housetick value: key regions[].name is gone."


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("housetick_loans", "housetick_mortgages", "housetick_loans is gone."),
        ("portfolio=", "book=", "housetick_loans: label portfolio is gone."),
        ("gauge", "summary", 'housetick_loans has lost "gauge". It now has: summary.'),
        ("} 3\n", "} 3\n# TYPE housetick_books gauge\nhousetick_books 1\n", ""),
    ],
)
def test_a_metric_may_be_added_and_not_changed(old, new, message):
    assert breaks_between(observe_metrics(METRICS), observe_metrics(METRICS.replace(old, new))) == message


@pytest.mark.parametrize(
    ("part", "name"),
    [("kafka", "topic PREFIX.loan-changes"), ("kafka", "group PREFIX.hpi-publisher"), ("routes", "GET /readyz")],
)
def test_a_renamed_topic_group_or_route_is_named(part, name):
    released = recorded(FIRST_RELEASE, part)
    renamed = Surface.from_text(released.as_text().replace(name, f"{name}-2"))
    assert breaks_between(released, renamed) == f"{name} is gone."


@pytest.mark.parametrize("existing", ["proto-0.2.binpb", "schemas-0.2.sha256", "log-0.2", "surface-0.2"])
def test_a_baseline_is_never_replaced(tmp_path, existing):
    (tmp_path / existing).write_text("as released")
    with pytest.raises(SystemExit, match=r"release 0\.2 is recorded already"):
        add_baseline("0.2", tmp_path)
    assert {path.name: path.read_text() for path in tmp_path.iterdir()} == {existing: "as released"}
