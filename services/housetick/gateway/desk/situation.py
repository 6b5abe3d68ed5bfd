"""What every page of the desk is told without asking: how far each service has got, and what needs attention."""

from collections.abc import Iterator
from functools import lru_cache
from typing import Any

from housetick.contracts.choices import BookKind
from housetick.contracts.portfolio import KIND as PORTFOLIO
from housetick.contracts.records import to_json_fields
from housetick.contracts.risk import Light, LimitStatus, Risk
from housetick.gateway.status import status_of
from housetick.processors.portfolio.declaration import RISKS
from housetick.streaming.kafka import avro
from housetick.streaming.runtime.tokens import Grant
from housetick.streaming.serving.logs import Logs

_SECONDS_BEHIND_THAT_ARE_USUAL = 10


def situation_of(logs: Logs, grant: Grant) -> dict[str, Any]:
    """Return it as JSON's fields. It holds nothing that counts seconds, so it stays the same while nothing happens."""
    ledger = logs.journal.ledger
    status = status_of(logs, grant)
    fields = to_json_fields(status)
    return {
        **{name: fields[name] for name in ("version", "day", "feeds", "health", "problems")},
        "last_entry": ledger.version,
        "last_non_cut": ledger.last_non_cut_by(ledger.version),
        "processors": {
            processor.name: {
                "version": ledger.live_version_by(min(processor.version, ledger.version)),
                "is_behind": processor.behind_seconds > _SECONDS_BEHIND_THAT_ARE_USUAL,
            }
            for processor in status.services
        },
        "failures": len(status.failures),
        "held": status.held_releases + status.held_changes,
        "breaches": list(_breaches(logs, grant)),
    }


def _breaches(logs: Logs, grant: Grant) -> Iterator[dict[str, str]]:
    for portfolio in filter(grant.covers, logs.journal.ledger.portfolios(BookKind.MORTGAGE)):
        if stored := logs.results[PORTFOLIO].latest.get(RISKS.key(portfolio)):
            for limit in _limits_in_breach(stored):
                yield {"portfolio": portfolio, "limit": limit.name, "status": limit.status}


@lru_cache(maxsize=256)
def _limits_in_breach(stored_risk: bytes) -> list[LimitStatus]:
    return [limit for limit in avro.decode(stored_risk, Risk).limits if limit.status is not Light.GREEN]
