"""TLS and SASL for Kafka, the same for Faust and aiokafka, and finding out when they are why it fails."""

import logging
import math
import re
import ssl
import time
from typing import Any

from housetick.contracts.errors import InputError
from housetick.contracts.settings import Settings

_REFUSALS = re.compile(
    r"(?i)SaslAuthenticationFailed|Authentication failed|UnsupportedSaslMechanism|certificate[ _]\w+|SSLError"
)
_REMEMBERED = 15.0


def ssl_context(settings: Settings) -> ssl.SSLContext | None:
    if not (settings.kafka_tls or settings.kafka_ca or settings.kafka_cert):
        return None
    try:
        context = ssl.create_default_context(cafile=settings.kafka_ca)
        if settings.kafka_cert:
            context.load_cert_chain(settings.kafka_cert, settings.kafka_key)
    except OSError:
        raise InputError(
            "HOUSETICK_KAFKA_CA, _CERT or _KEY is not a PEM file of that kind, or they do not match."
        ) from None
    return context


def client_options(settings: Settings) -> dict[str, Any]:
    context = ssl_context(settings)
    options = {"ssl_context": context, "security_protocol": "SSL" if context else "PLAINTEXT"}
    if settings.kafka_password is None:
        return options
    return options | {
        "security_protocol": f"SASL_{options['security_protocol']}",
        "sasl_mechanism": settings.kafka_mechanism,
        "sasl_plain_username": settings.kafka_user,
        "sasl_plain_password": settings.kafka_password.get_secret_value(),
    }


class _Refusals(logging.Handler):
    """A wrong password or CA looks like a dead broker. The cause is only in aiokafka's log, which is
    otherwise noise."""

    _last = (-math.inf, "")

    def emit(self, record: logging.LogRecord) -> None:
        if found := _REFUSALS.search(f"{record.args!r} {record.exc_info!r}"):
            about = (
                "its certificate, or ours, is not trusted"
                if re.search("(?i)cert|ssl", found[0])
                else "it refuses the user or password"
            )
            self._last = time.monotonic(), about

    @property
    def cause(self) -> str:
        """Empty unless there has been one lately."""
        return self._last[1] if time.monotonic() - self._last[0] < _REMEMBERED else ""


REFUSALS = _Refusals()


def quieten_aiokafka() -> None:
    logger = logging.getLogger("aiokafka")
    logger.setLevel(logging.ERROR)
    logger.handlers, logger.propagate = [REFUSALS], False
