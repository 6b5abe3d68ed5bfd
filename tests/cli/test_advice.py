"""A message advises a flag only where the command has that flag for that file."""

import re

import pytest

from tests.support.markets import write
from tests.support.system import housetick

FILES = {
    "--series": "period,value\n2020-01,100\n",
    "--decimal-mark": "period;halifax\n2020-01;1.250\n",
    "--date-order": "date,halifax\n04/03/2019,100\n",
    "--unit": "period,mortgage rate\n2024-01,0.045\n",
}


@pytest.mark.parametrize("flag", FILES)
def test_an_index_file_is_advised_a_flag_only_by_a_command_that_has_it(tmp_path, flag):
    index = write(tmp_path, "table.csv", FILES[flag])
    assert flag in housetick("read", index).err

    ran = housetick("viability", "--price", 542, "--cost", 287.3, "--land", 600_000, "--index", index)
    assert "table.csv" in ran.err
    assert re.findall(r"--[a-z-]+", ran.err) == []
