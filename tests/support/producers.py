"""Other people's producers, which compress, use transactions and write larger messages than housetick does."""

import asyncio
import json
import uuid
from contextlib import contextmanager

from aiokafka import AIOKafkaProducer


def new_loan(portfolio, loan_id, **more):
    loan = {
        "loan_id": loan_id,
        "balance": 1000,
        "valuation": 2000,
        "valuation_date": "2020-01-15",
        "postcode": "E1 6AN",
    }
    return json.dumps({"portfolio": portfolio, "action": "upsert", "loan": loan | more}).encode()


def submission(series, period="2020-01", value=100):
    return json.dumps({"series": [{"name": series, "observations": [{"period": period, "value": value}]}]}).encode()


class Producer:
    """aiokafka's producer, for a test that is not asynchronous."""

    def __init__(self, system, runner, client):
        self._system, self._runner, self._client = system, runner, client

    def send(self, topic, *values):
        self._system.on_bus(lambda bus: bus.ensure(topic))

        async def deliver():
            name = f"{self._system.settings.prefix}.{topic.name}"
            await asyncio.gather(*[await self._client.send(name, value) for value in values])

        self._runner.run(deliver())

    def begin(self):
        self._runner.run(self._client.begin_transaction())

    def commit(self):
        self._runner.run(self._client.commit_transaction())

    def abort(self):
        self._runner.run(self._client.abort_transaction())


@contextmanager
def producer(system, transactional=False, **options):
    async def start():
        transactional_id = uuid.uuid4().hex if transactional else None
        client = AIOKafkaProducer(
            bootstrap_servers=system.settings.brokers,
            transactional_id=transactional_id,
            transaction_timeout_ms=300_000,
            **options,
        )
        await client.start()
        return client

    with asyncio.Runner(loop_factory=asyncio.new_event_loop) as runner:
        client = runner.run(start())
        try:
            yield Producer(system, runner, client)
        finally:
            runner.run(client.stop())
