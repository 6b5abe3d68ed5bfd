"""A command that reads one section of a TOML file refuses what belongs to no definition, as `apply` does."""

import pytest

from tests.support.markets import write
from tests.support.paths import EXAMPLES
from tests.support.system import housetick

BASES = (EXAMPLES / "basis.toml").read_text()


def rate_card(folder, text):
    return housetick("nneg", "card", "--basis", write(folder, "basis.toml", text), "--name", "real-world")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("mortality_pct = 80\n" + BASES, '"mortality_pct" is not a section such as [basis.NAME].'),
        (BASES + "[bassis.real-world.card]\nages = [70]\n", 'Did you mean "basis"?'),
        (BASES + "[basis]\nmortality_pct = 80\n", '"mortality_pct" is under [basis], in no definition.'),
    ],
    ids=["above the first section", "misspelt section", "under the kind"],
)
def test_a_stray_key_is_refused(tmp_path, text, message):
    ran = rate_card(tmp_path, text)
    assert (ran.code, message in ran.err) == (2, True)


def test_other_kinds_of_definition_may_share_the_file(tmp_path):
    assert rate_card(tmp_path, BASES + (EXAMPLES / "desk.toml").read_text()).code == 0
