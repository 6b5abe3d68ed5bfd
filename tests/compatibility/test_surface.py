"""Today's code offers everything that each release did. docs/compatibility.md says what to do when one fails."""

import pytest

from housetick.cli import app
from housetick.contracts.settings import Settings
from tests.compatibility.observing.commands import observe_commands
from tests.compatibility.observing.python_names import importable_paths, observe_python
from tests.compatibility.observing.settings import observe_settings
from tests.compatibility.observing.tour import tour_files, tour_system
from tests.compatibility.surface import breaks, recorded, recorded_releases

pytestmark = pytest.mark.parametrize("release", recorded_releases(), ids=lambda folder: folder.name)


@pytest.fixture(scope="module")
def seen_from_files(tmp_path_factory):
    return tour_files(tmp_path_factory.mktemp("files"))


@pytest.fixture(scope="module")
def seen_on_a_system(brokers, tmp_path_factory):
    return tour_system(brokers, tmp_path_factory.mktemp("system"))


def assert_nothing_breaks(release, part, today):
    sentences = breaks(released=recorded(release, part), today=today)
    assert not sentences, "\n".join([f"Against {release.name}/{part}.txt:", *sentences])


def test_every_python_name_is_where_it_was_and_takes_what_it_took(release):
    paths = importable_paths(recorded(release, "python"))
    assert_nothing_breaks(release, "python", observe_python(paths))


def test_every_command_takes_what_it_took(release):
    assert_nothing_breaks(release, "commands", observe_commands(app))


def test_every_setting_remains(release):
    assert_nothing_breaks(release, "settings", observe_settings(Settings))


@pytest.mark.parametrize("part", ["file-outputs", "python-calls"])
def test_results_from_files_have_their_keys_and_columns(release, part, seen_from_files):
    assert_nothing_breaks(release, part, seen_from_files[part])


@pytest.mark.parametrize("part", ["live-outputs", "metrics", "routes", "kafka"])
def test_a_running_system_offers_what_it_did(release, part, seen_on_a_system):
    assert_nothing_breaks(release, part, seen_on_a_system[part])


def test_the_record_has_the_output_of_every_command_that_prints_json(release):
    commands = recorded(release, "commands")
    lines_run = [*recorded(release, "file-outputs").subjects(), *recorded(release, "live-outputs").subjects()]
    printing_json = [command for command in commands.subjects() if "--json" in commands.members(command)]
    never_run = [
        command for command in printing_json if not any(f"{line} ".startswith(f"{command} ") for line in lines_run)
    ]
    assert never_run == [], "Add a line for each to observing/outputs.py, and record the release again."
