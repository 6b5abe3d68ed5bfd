"""Each input is refused by the real command, in a process that may not grow past 1 GB."""

import gzip
import subprocess
import zipfile

import polars as pl
import psutil
import pytest
import xlsxwriter

from housetick.contracts.errors import InputError
from housetick.contracts.loans import LoanChange
from housetick.streaming.kafka import avro
from tests.support.markets import write
from tests.support.stack import COMMAND
from tests.support.system import housetick

ROW = b"A,SW19 3AA,flat,200000,2020-01-15,100000\n"


def gzip_bomb(path):
    path.write_bytes(gzip.compress(b"0,0,0,0\n" * 2**21) * 256)  # 4 GiB, from 6 MB


def zip_bomb(path):
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("book.csv", b"\n" * 2**24)


def nested(path):
    content = ROW
    for _ in range(4):
        content = gzip.compress(content)
    path.write_bytes(content)


def huge(path):
    with path.open("wb") as file:
        file.truncate(17 * 2**30)


def one_line(path):
    with path.open("wb") as file:
        file.truncate(2**31)


def far_corner(path):
    with xlsxwriter.Workbook(path) as book:
        sheet = book.add_worksheet()
        sheet.write(0, 0, "loan_id")
        sheet.write(1_000_000, 4000, 1)


def endless_parquet(path):
    pl.select(pl.repeat(1, 60_000_000, dtype=pl.Int8)).write_parquet(path)


def parquet_bomb(path):
    with_ids = pl.int_range(40_000).cast(pl.String) + "x" * 30_000  # 1.2 GB
    pl.select(loan_id=with_ids).write_parquet(path, row_group_size=1000)


def one_long_word(path):
    pl.select(loan_id=pl.repeat("x" * 30_000, 100_000, dtype=pl.Categorical)).write_parquet(path)


CASES = [
    (parquet_bomb, "unpacks to more than 200"),
    (one_long_word, "more than 200 times"),
    (lambda path: pl.DataFrame({"a": ["x" * 40_000]}).write_parquet(path), "row 1: field 1 is over the limit"),
    (gzip_bomb, "200 times"),
    (zip_bomb, "200 times"),
    (nested, "nested more than 2"),
    (huge, "16 GiB"),
    (one_line, "a line of over 16 MiB"),
    (far_corner, "stray cell"),
    (endless_parquet, "over the limit for a file of its size"),
    (lambda path: path.write_bytes(b"a," * 6000 + b"\n"), "6,001 columns"),
    (lambda path: path.write_bytes(b"a," * 4000 + b"\n" + b"1\n" * 10**6), "stray cell"),
    (lambda path: path.write_bytes(ROW + b"x" * 40_000 + ROW), "line 2: field 1 is over the limit of 32,767"),
]


@pytest.mark.parametrize(("make", "message"), CASES, ids=[message for _, message in CASES])
def test_an_input_over_a_limit_is_refused_in_little_memory(tmp_path, make, message):
    path = tmp_path / "book"
    make(path)
    command = [*COMMAND, "value", path, "--index", path]
    with psutil.Popen(command, stderr=subprocess.PIPE, text=True) as child:
        if hasattr(child, "rlimit"):
            child.rlimit(psutil.RLIMIT_DATA, (10**9, 10**9))
        said = child.communicate(timeout=60)[1]
    assert child.returncode == 2, said
    assert message in said


def test_toml_and_messages_have_limits_too(tmp_path):
    assert "nested too deep" in housetick("check", write(tmp_path, "deep.toml", "a = " + "[" * 5000)).err
    assert "16 MiB" in housetick("check", write(tmp_path, "long.toml", "#" * (2**24 + 1))).err
    with pytest.raises(InputError, match="recursion limit"):
        avro.decode_inbound(b'{"a":' * 5000, LoanChange)
