"""A service's log: a line for each thing that happens, as text or JSON. No secret or loan is written to it."""

import logging
import re
import sys
from typing import Any

import structlog

from housetick.contracts.settings import Settings

# A command runs the processors' code for a dry run, and its standard output is for its answer alone.
structlog.configure(logger_factory=lambda *_: structlog.PrintLogger(sys.stderr))
log = structlog.get_logger()
_IN_A_URL = re.compile(r"(?<=://)[^/\s]*@|(?<=\?)[^\s\"']*=[^\s\"']*")


def _without_secrets(_: object, __: str, event: Any) -> Any:
    """A source's address may hold a password or a key."""
    return {key: _IN_A_URL.sub("...", value) if isinstance(value, str) else value for key, value in event.items()}


def set_up_logging(settings: Settings) -> None:
    renderers: list[Any] = [structlog.processors.format_exc_info]
    text = structlog.dev.ConsoleRenderer(colors=sys.stderr.isatty(), exception_formatter=structlog.dev.plain_traceback)
    structlog.configure(
        processors=[
            structlog.processors.add_log_level,
            structlog.processors.TimeStamper(fmt="iso"),
            _without_secrets,
            *([*renderers, structlog.processors.JSONRenderer()] if settings.log_format == "json" else [text]),
        ],
    )
    # What matters from these reaches us as an exception, or through our own check on Kafka.
    for noisy in ("faust", "mode", "asyncio"):
        logging.getLogger(noisy).setLevel(logging.CRITICAL + 1)
