"""A service's log has a line for each thing that happens, as text or JSON. No secret or loan is written to it."""

import logging
import re
import sys
from typing import Any

import structlog

from housetick.contracts.settings import Settings

# A command runs the processors' code for a dry run, and its standard output is for its answer alone.
structlog.configure(logger_factory=lambda *_: structlog.PrintLogger(sys.stderr))
log = structlog.get_logger()

_USER_AND_PASSWORD = r"(?<=://)[^/\s]*@"
_QUERY = r"(?<=\?)[^\s\"']*=[^\s\"']*"
_SECRETS_IN_A_URL = re.compile(f"{_USER_AND_PASSWORD}|{_QUERY}")
_SILENT = logging.CRITICAL + 1


def _without_secrets(_logger: object, _level: str, event: Any) -> Any:
    """Blank out the parts of any URL in a log line that may hold a password or a key."""
    return {
        key: _SECRETS_IN_A_URL.sub("...", value) if isinstance(value, str) else value for key, value in event.items()
    }


def set_up_logging(settings: Settings) -> None:
    """Give the log its format, and silence the libraries' own logs."""
    structlog.configure(
        processors=[
            structlog.processors.add_log_level,
            structlog.processors.TimeStamper(fmt="iso"),
            _without_secrets,
            *_renderers(settings),
        ],
    )
    # What matters from these reaches us as an exception, or through our own check on Kafka.
    for library in ("faust", "mode", "asyncio"):
        logging.getLogger(library).setLevel(_SILENT)


def _renderers(settings: Settings) -> list[Any]:
    if settings.log_format == "json":
        return [structlog.processors.format_exc_info, structlog.processors.JSONRenderer()]
    return [
        structlog.dev.ConsoleRenderer(colors=sys.stderr.isatty(), exception_formatter=structlog.dev.plain_traceback)
    ]
