"""TLS and SASL for Kafka. Faust and aiokafka share these settings, and a failure that they cause is named as such."""

import logging
import math
import re
import ssl
import time
from typing import Any

from housetick.contracts.errors import InputError
from housetick.contracts.settings import Settings

_SIGNS_OF_A_REFUSAL = re.compile(
    r"(?i)SaslAuthenticationFailed|Authentication failed|UnsupportedSaslMechanism|certificate[ _]\w+|SSLError"
)
_ABOUT_TLS = re.compile("(?i)cert|ssl")
_SECONDS_A_REFUSAL_IS_REMEMBERED = 15.0


def ssl_context(settings: Settings) -> ssl.SSLContext | None:
    """Return the TLS context for reaching Kafka, or None if the settings do not ask for TLS."""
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
    """Return the security options that each of aiokafka's clients takes."""
    context = ssl_context(settings)
    transport = "SSL" if context else "PLAINTEXT"
    if settings.kafka_password is None:
        return {"ssl_context": context, "security_protocol": transport}
    return {
        "ssl_context": context,
        "security_protocol": f"SASL_{transport}",
        "sasl_mechanism": settings.kafka_mechanism,
        "sasl_plain_username": settings.kafka_user,
        "sasl_plain_password": settings.kafka_password.get_secret_value(),
    }


class _RefusalWatcher(logging.Handler):
    """Reads aiokafka's log for signs that a broker has refused our password or certificate, or we have refused its.

    To a caller, a wrong password or CA looks like a dead broker. The cause is only in that log.
    """

    def __init__(self) -> None:
        super().__init__()
        self._last_cause = ""
        self._last_seen_at = -math.inf

    def emit(self, record: logging.LogRecord) -> None:
        sign = _SIGNS_OF_A_REFUSAL.search(f"{record.args!r} {record.exc_info!r}")
        if sign is None:
            return
        if _ABOUT_TLS.search(sign.group()):
            self._last_cause = "its certificate, or ours, is not trusted"
        else:
            self._last_cause = "it refuses the user or password"
        self._last_seen_at = time.monotonic()

    @property
    def cause(self) -> str:
        """The cause of the last refusal, which is empty unless there has been one lately."""
        is_recent = time.monotonic() - self._last_seen_at < _SECONDS_A_REFUSAL_IS_REMEMBERED
        return self._last_cause if is_recent else ""


REFUSALS = _RefusalWatcher()


def quieten_aiokafka() -> None:
    """Send aiokafka's errors to `REFUSALS`, and nowhere else."""
    logger = logging.getLogger("aiokafka")
    logger.setLevel(logging.ERROR)
    logger.handlers = [REFUSALS]
    logger.propagate = False
