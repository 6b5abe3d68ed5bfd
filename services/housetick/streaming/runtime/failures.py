"""A failure for one book or definition becomes that subject's result, so that every other subject can go on."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from aiokafka.errors import KafkaError

from housetick.contracts.errors import FailedError, HousetickError, PrunedError, UnavailableError
from housetick.contracts.records import to_fields
from housetick.contracts.status import Failure
from housetick.streaming.kafka import avro
from housetick.streaming.kafka.connection import LARGEST_MESSAGE

FAILURE_KEY_PREFIX = "\tfailure\t"
"""The start of a failure's key among the results. No name is empty or holds a tab, so no result's key starts so."""

NOT_THE_SUBJECTS_FAULT = (UnavailableError, KafkaError, PrunedError)
"""These say that the process cannot work just now. It restarts, and tries the same version again."""

_LONGEST_REASON = 1000
_ROOM_FOR_A_CURSOR = 100
"""An event is checked before its cursor is filled in, and then grows by less than this many bytes."""


@dataclass(frozen=True, slots=True)
class Subject:
    """A subject is worked out, and can fail, by itself: a portfolio, a definition, or a portfolio on a definition."""

    portfolio: str = ""
    kind: str = ""
    """The kind of the definition, such as policy."""
    name: str = ""
    """The name of the definition."""

    @property
    def failure_key(self) -> str:
        """The key under which its failure is published among the results."""
        return f"{FAILURE_KEY_PREFIX}{self.portfolio}\t{self.kind}\t{self.name}"

    def failure(self, service: str, version: int, error: Exception) -> Failure:
        """Return the record which says that this subject failed at a version, and why."""
        return Failure(
            service=service,
            portfolio=self.portfolio,
            kind=self.kind,
            name=self.name,
            version=version,
            reason=reason_for(error, service),
        )


def reason_for(error: Exception, service: str) -> str:
    """Return what a user is told of an error. One that is not housetick's own is a fault in the code."""
    if isinstance(error, HousetickError):
        return str(error)[:_LONGEST_REASON]
    fault = f"{type(error).__name__}: {error}"[:_LONGEST_REASON]
    return f"A fault in {service} stopped the work ({fault}). Its log has the details."


def check_publishable(record: object) -> None:
    """Refuse a result or an event that Kafka could not take, or whose figures would mislead."""
    fields = to_fields(record)
    if path := next(_non_finite_figures(fields), None):
        raise FailedError(f"Its figure {path} is not a finite number. One of its inputs is far too large or small.")
    size = len(avro.encode_fields(type(record), fields))
    if size > LARGEST_MESSAGE - _ROOM_FOR_A_CURSOR:
        raise FailedError(f"Its result takes {size:,} bytes, and the limit is {LARGEST_MESSAGE:,}. Split it in two.")


def _non_finite_figures(fields: dict[str, Any]) -> Iterator[str]:
    """Yield the path of each figure that is infinite or not a number, such as inputs.change_pct."""
    for name, field in fields.items():
        values = field if isinstance(field, tuple) else (field,)
        for value in values:
            if isinstance(value, dict):
                yield from (f"{name}.{path}" for path in _non_finite_figures(value))
            elif isinstance(value, float) and not math.isfinite(value):
                yield name
