"""Questions to workers are shared, bounded and withdrawn, and a light one never waits for a heavy one."""

import asyncio
import threading
from concurrent.futures import ThreadPoolExecutor
from datetime import timedelta

import grpc
import pytest

from housetick.contracts.errors import BusyError
from housetick.streaming.journal.entries import now
from housetick.streaming.journal.timeline import Timeline
from housetick.streaming.kafka import avro, topics
from housetick.streaming.kafka.connection import Message
from housetick.streaming.runtime.right_of_way import RightOfWay
from housetick.streaming.runtime.service import Service
from housetick.streaming.runtime.tickets import Ticket
from housetick.streaming.runtime.worker import work
from housetick.streaming.serving.questions import OpenQuestions
from housetick.v1 import risk_pb2, risk_pb2_grpc
from tests.support.markets import BOOK_CSV, INDEX_CSV, write
from tests.support.system import eventually


class SlowWorker:
    """It answers with the ticket's subject. A heavy question is held until `may_finish` is set."""

    def __init__(self):
        self.begun = []
        self.may_finish = threading.Event()

    def answer(self, question):
        self.begun.append(question.ticket.subject)
        if question.ticket.heavy:
            self.may_finish.wait(timeout=120)
        return question.ticket.subject.encode()


@pytest.fixture
async def worker(journal):
    slow = SlowWorker()
    working = asyncio.create_task(
        work(Service("toy", journal.bus), "toy", {"echo": slow.answer}, Timeline(journal), RightOfWay())
    )
    yield slow
    slow.may_finish.set()
    working.cancel()
    await asyncio.wait([working])


def asking(questions, subject, *, heavy=True):
    return asyncio.create_task(questions.ask(Ticket(version=0, question="echo", subject=subject, heavy=heavy), [None]))


async def until(condition):
    async with asyncio.timeout(90):
        while not await condition():
            await asyncio.sleep(0.02)


async def test_only_the_questions_that_somebody_still_wants_are_worked_out_and_each_once(bus, worker):
    async def tickets_sent(count):
        return await bus.end_offset(topics.queries("toy")) >= count

    async def has_begun():
        return bool(worker.begun)

    questions = OpenQuestions(bus, "toy")
    first = asking(questions, "first")
    await until(has_begun)
    abandoned = [asking(questions, f"abandoned {number}") for number in range(3)]
    shared = [asking(questions, "shared") for _ in range(3)]
    overdue = Ticket(version=0, question="echo", subject="overdue", id="x", deadline=now() - timedelta(seconds=1))
    await bus.send(topics.queries("toy"), [Message(avro.encode(overdue))])
    sent = await bus.end_offset(topics.queries("toy"))
    await until(lambda: tickets_sent(sent + 7))  # The silence has had them sent again.
    assert len(questions) == 5

    sent = await bus.end_offset(topics.queries("toy"))
    for caller in (*abandoned, shared[0]):
        caller.cancel()
    await until(lambda: tickets_sent(sent + 4))  # Three withdrawals make room for the shared question.
    assert await asking(questions, "light", heavy=False) == [b"light"]
    worker.may_finish.set()
    assert await asyncio.gather(first, *shared[1:]) == [[b"first"], [b"shared"], [b"shared"]]
    assert worker.begun == ["first", "light", "shared"]
    assert len(questions) == 0


def test_questions_beyond_the_limit_are_refused_and_those_queued_show_in_status_and_metrics(system):
    client = system.client
    system.start("gateway", HOUSETICK_MOST_QUESTIONS="2")
    system.run("publish", write(system.folder, "index.csv", INDEX_CSV))
    system.run("load", write(system.folder, "book.csv", BOOK_CSV), "--portfolio", "p")

    def queued():
        return next(service.queued_questions for service in client.status().services if service.name == "portfolio")

    with ThreadPoolExecutor() as pool:
        totals = [pool.submit(client.valuation, "p", as_at=month) for month in ("2020-02", "2020-03")]
        look_up = pool.submit(client.loan, "p", "A")
        eventually(lambda: queued() == 3)
        assert system.metrics("gateway")["housetick_questions_queued", "portfolio"] == 3
        assert "Questions queued" in system.run("status").out
        with pytest.raises(BusyError, match="already have 2 such questions"):
            client.breaking_points("p")
        with grpc.insecure_channel(system.settings.gateway) as channel, pytest.raises(grpc.RpcError) as refusal:
            risk_pb2_grpc.RiskServiceStub(channel).FindBreakingPoints(risk_pb2.FindBreakingPointsRequest(portfolio="p"))
        assert refusal.value.code() is grpc.StatusCode.RESOURCE_EXHAUSTED

        system.start("portfolio")
        # By February, London was up a tenth and Wales down a tenth: 220,000 + 90,000 + 440,000.
        assert [total.result().indexed_value for total in totals] == [750_000, 830_000]
        assert look_up.result().loan.indexed_value == 250_000
    assert queued() == 0
