"""Rejected rows are written as soon as the tape is read."""

from tests.support.markets import INDEX_CSV, write
from tests.support.paths import EXAMPLES
from tests.support.system import housetick


def test_rejected_rows_are_written_even_if_the_book_cannot_be_priced(tmp_path):
    heading, *loans = (EXAMPLES / "equity-release.csv").read_text().splitlines()
    bad_row = ",".join(["bad"] * len(heading.split(",")))
    book = write(tmp_path, "book.csv", "\n".join([heading, *loans, bad_row, ""]))
    index = write(tmp_path, "index.csv", INDEX_CSV)
    rejects = tmp_path / "rejects.csv"

    # This basis needs a yield curve, and none is given.
    ran = housetick(
        "nneg",
        "price",
        book,
        "--basis",
        EXAMPLES / "basis.toml",
        "--index",
        index,
        "--skip-bad-rows",
        "--rejects",
        rejects,
    )
    assert (ran.code, "--curve" in ran.err) == (2, True)
    assert "bad,bad" in rejects.read_text()
