import pytest

import housetick
from tests.support import lifetime


@pytest.fixture(scope="module")
def tape():
    return lifetime.lifetime_tape(120)


@pytest.fixture(scope="module")
def files(tape, tmp_path_factory):
    """The arguments with which a file command prices the made-up tape."""
    return lifetime.write_inputs(tmp_path_factory.mktemp("lifetime"), tape)


@pytest.fixture(scope="module")
def price(files):
    """A function that prices the made-up tape in Python."""
    book, _, basis, _, index = files
    return lambda **options: housetick.nneg.price(book, basis, index, **({"on": lifetime.DAY} | options))


@pytest.fixture(scope="module")
def book(price):
    return price()


@pytest.fixture(scope="module")
def peer(tape):
    """The loans and their years as pandas prices them, by the name of a stress."""
    return {"": lifetime.priced_in_pandas(tape), lifetime.CRASH: lifetime.priced_in_pandas(tape, prices_pct=-30)}
