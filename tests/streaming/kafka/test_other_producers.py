"""What other programs write to the public topics: every codec, transactions, and large messages."""

import os

import pytest

from housetick.contracts.choices import Feed
from housetick.streaming.kafka import topics
from tests.support.markets import BOOK_CSV, INDEX_CSV, write
from tests.support.producers import new_loan, producer, submission
from tests.support.system import System, eventually
from tests.support.tools import output_of

CODECS = ("gzip", "snappy", "lz4", "zstd")
SUBMISSIONS = topics.submissions(Feed.BUILD_COST)
PADDING = b" " * 2000
"""A producer sends a message uncompressed unless compressing makes it smaller."""


@pytest.fixture(scope="module")
def live(brokers, tmp_path_factory):
    with System(brokers, tmp_path_factory.mktemp("producers")) as system:
        system.start("gateway+clock+portfolio+build-cost")
        system.run("publish", write(system.folder, "index.csv", INDEX_CSV))
        yield system


def load(system, portfolio):
    assert system.run("load", write(system.folder, "book.csv", BOOK_CSV), "--portfolio", portfolio).code == 0


def added_loans(system, portfolio):
    return {loan.loan_id for loan in system.client.loans(portfolio)} - {"A", "B", "C"}


def series_names(system, prefix):
    return {series.name for series in system.client.series(prefix)}


@pytest.mark.parametrize("codec", CODECS)
def test_a_compressed_message_is_read_from_either_client_library(live, codec):
    load(live, codec)
    with producer(live, compression_type=codec) as other:
        other.send(topics.LOAN_CHANGES, new_loan(codec, "aiokafka") + PADDING)
        other.send(SUBMISSIONS, submission(f"{codec}/cost") + PADDING)
    address = ("-b", live.settings.brokers, "-t", f"{live.settings.prefix}.loan-changes")
    output_of("kcat", "-P", "-z", codec, *address, input=(new_loan(codec, "librdkafka") + PADDING).decode())
    eventually(lambda: added_loans(live, codec) == {"aiokafka", "librdkafka"})
    eventually(lambda: series_names(live, codec) == {f"{codec}/cost"})


def test_only_a_committed_transaction_counts(live):
    load(live, "transactions")
    with producer(live, transactional=True) as other:
        for name, end in (("aborted", other.abort), ("committed", other.commit), ("aborted-last", other.abort)):
            other.begin()
            other.send(topics.LOAN_CHANGES, new_loan("transactions", name))
            other.send(SUBMISSIONS, submission(f"transactions/{name}"))
            end()
    live.send(topics.LOAN_CHANGES, new_loan("transactions", "plain"))
    live.send(SUBMISSIONS, submission("transactions/plain"))
    eventually(lambda: "plain" in added_loans(live, "transactions"))
    eventually(lambda: series_names(live, "transactions/plain"))
    assert added_loans(live, "transactions") == {"committed", "plain"}
    assert series_names(live, "transactions") == {"transactions/committed", "transactions/plain"}


def test_an_aborted_transaction_longer_than_a_cut_holds_nothing_up(live):
    load(live, "long")
    with producer(live, transactional=True) as other:
        other.begin()
        other.send(topics.LOAN_CHANGES, *[b"x"] * 50_001)
        other.abort()
    live.send(topics.LOAN_CHANGES, new_loan("long", "after"))
    eventually(lambda: added_loans(live, "long") == {"after"})
    assert live.client.status().dead_letters == 0


def test_whatever_kafka_took_is_backed_up_and_restored(system, brokers, tmp_path):
    nearly_a_mebibyte = os.urandom(1_020_000)
    large_when_unpacked = b" " * 3_000_000
    with producer(system) as other:
        other.send(topics.LOAN_CHANGES, nearly_a_mebibyte)
    with producer(system, compression_type="zstd", max_request_size=2**22) as other:
        other.send(topics.LOAN_CHANGES, large_when_unpacked)
    with producer(system, transactional=True) as other:
        other.begin()
        other.send(topics.LOAN_CHANGES, b"aborted")
        other.abort()
    system.send(topics.LOAN_CHANGES, b"last")
    assert system.run("backup", tmp_path / "backup").code == 0

    with System(brokers, tmp_path) as restored:
        ran = restored.run("restore", tmp_path / "backup")
        assert ran.code == 0, ran.err
        records = {record.offset: record.value for record in restored.records(topics.LOAN_CHANGES)}
    # The aborted message and its marker had offsets 2 and 3.
    assert records == {0: nearly_a_mebibyte, 1: large_when_unpacked, 4: b"last"}
