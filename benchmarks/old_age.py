"""Writing the record of many cuts straight onto Kafka, since at one a second a million would take twelve days.

The running system makes two real cuts: one adds a loan, and the next redeems it. Its records of those are then copied,
in the schemas that it used, with new versions, offsets and loan ids. So every copied result is the right one.
"""

import io
from dataclasses import replace
from datetime import date

import fastavro

from housetick import registry
from housetick.client import Action, Loan, LoanChange
from housetick.streaming.journal.journal import Journal
from housetick.streaming.kafka import avro, topics
from housetick.streaming.kafka.connection import Message
from housetick.streaming.kafka.reader import Reader
from housetick.streaming.runtime.outputs import VERSION_HEADER

CUTS_A_SEND = 5000
PLACEHOLDER_VERSION = 0x1234_5678_9ABC
PLACEHOLDER_ID = "N" * 9
LONG = fastavro.parse_schema("long")


def loan_id_at(version):
    """Name the loan that the cut of a version adds. The next version redeems it."""
    return f"N{version:08}"


def a_new_loan(loan_id):
    return LoanChange("book", Action.UPSERT, loan=Loan(loan_id, 150_000, 250_000, date(2029, 1, 1), "SW19 3AA"))


async def make_two_real_cuts(client):
    await client.change_loans([a_new_loan(PLACEHOLDER_ID)])
    version = await client.change_loans([LoanChange("book", Action.REDEEM, PLACEHOLDER_ID)])
    await client.valuation("book", version)
    while any(service.version < version for service in (await client.status()).services):
        pass
    return version


def encoded(schema, value):
    buffer = io.BytesIO()
    fastavro.schemaless_writer(buffer, schema, value)
    return buffer.getvalue()


def rewriter(record):
    """Return a function that gives a record's value with some fields changed."""
    framing = record.value[: avro.FRAMING_BYTES]
    schema = fastavro.parse_schema(avro.schemas()[int.from_bytes(framing)])
    _name, fields = avro.decode_fields(record.value)
    return lambda **changed: framing + encoded(schema, fields | changed)


async def records_of(bus, topic):
    async with Reader(bus, topic) as reader:
        return [record async for records in reader.range(0, await reader.end()) for record in records]


async def add_cuts(bus, count):
    """Age a system whose services are stopped, and whose last two versions are the real cuts."""
    journal = Journal(bus)
    await journal.catch_up()
    last_real = journal.ledger.version
    first_offset = journal.ledger.next_change_offset
    cut = rewriter((await records_of(bus, topics.JOURNAL))[-1])
    changes = (await records_of(bus, topics.LOAN_CHANGES))[-2:]
    results = {}
    for processor in registry.declarations():
        topic = replace(topics.results(processor.name), codec=topics.Codec.NONE)  # 0.1 did not compress them.
        records = await records_of(bus, topic)
        results[topic] = [
            [
                (record.key, rewriter(record)(version=PLACEHOLDER_VERSION))
                for record in records
                if (VERSION_HEADER, str(version).encode()) in record.headers
            ]
            for version in (last_real - 1, last_real)
        ]

    def change_message(number):
        real = changes[number % 2]
        loan_id = loan_id_at(last_real + 1 + number - number % 2)
        return Message(real.value.replace(PLACEHOLDER_ID.encode(), loan_id.encode()), real.key, headers=real.headers)

    def cut_message(number):
        return Message(cut(id=f"{number:016x}", start=first_offset + number, end=first_offset + number + 1))

    def result_messages(real_results, numbers):
        placeholder = encoded(LONG, PLACEHOLDER_VERSION)
        for number in numbers:
            version = last_real + 1 + number
            headers = [(VERSION_HEADER, str(version).encode())]
            in_avro = encoded(LONG, version)
            for key, value in real_results[number % 2]:
                yield Message(value.replace(placeholder, in_avro), key, headers=headers)

    for first in range(0, count, CUTS_A_SEND):
        numbers = range(first, min(first + CUTS_A_SEND, count))
        await bus.send(topics.LOAN_CHANGES, map(change_message, numbers))
        await bus.send(topics.JOURNAL, map(cut_message, numbers))
        for topic, real_results in results.items():
            await bus.send(topic, result_messages(real_results, numbers))
