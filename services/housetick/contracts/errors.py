"""The failures that a user can act on. Anything else is a bug, and keeps its traceback."""

import warnings
from collections.abc import Iterable
from difflib import get_close_matches


class HousetickError(Exception):
    """A failure whose message names the place, the cause and the way out."""

    exit_code = 1


class InputError(HousetickError, ValueError):
    """A file, an argument or a request is wrong."""

    exit_code = 2


class NotFoundError(InputError):
    """A request names something that does not exist."""

    @classmethod
    def among(cls, kind: str, name: str, known: Iterable[str]) -> "NotFoundError":
        """Make the error for a name that is not among those known, suggesting the nearest."""
        return cls(f'There is no {kind} "{name}".{suggestion(name, known)}')


class PrunedError(NotFoundError):
    """A request needs the loans of a book that has been pruned."""


class ThinnedError(NotFoundError):
    """A request names a version whose results the retention policy has given up."""


class SalesFileError(InputError):
    """A file of sales cannot be read. The message may quote an address, so it is never stored or logged."""


class HeldError(InputError):
    """A change looks wrong, or needs a second person, and so waits to be accepted or dropped."""

    @classmethod
    def of(cls, summary: str, *, reasons: Iterable[str], hold_id: str) -> "HeldError":
        """Make the error for one change. A dry run holds nothing, and so has no id to give."""
        message = f"{summary} is not applied. {' '.join(reasons)}"
        if hold_id:
            message += f" Run `housetick releases accept {hold_id}` or `housetick releases drop {hold_id}`."
        return cls(message)


class FailedError(HousetickError):
    """A book or a definition could not be worked out at the version that was asked for."""


class AccessError(HousetickError):
    """A token is missing or unknown, or does not allow this."""


class UnknownTokenError(AccessError):
    """A token is missing, or is not in the file of tokens."""


class UnavailableError(HousetickError):
    """Something housetick needs is not installed, not running or not answering."""


class BusyError(UnavailableError):
    """The workers have as many questions waiting as they are allowed."""


class KafkaRefusedError(UnavailableError):
    """Kafka has answered, and will not do what was asked until its permissions or settings are changed."""


class CorruptLogError(HousetickError):
    """A journal entry, or the data it names, cannot be read. Skipping it would give wrong results."""


class HousetickWarning(UserWarning):
    """Something about the input that did not stop the work, and that its owner should know."""


def suggestion(name: str, known: Iterable[str]) -> str:
    """Return " Did you mean ...?" with the nearest known name, or nothing if none is near."""
    nearest = get_close_matches(name, list(known), n=1)
    return f' Did you mean "{nearest[0]}"?' if nearest else ""


def warn(note: str) -> None:
    """Give a reader's note to a caller that has named no other place for it."""
    warnings.warn(note, HousetickWarning, stacklevel=2)


GATEWAY_ERROR_MARK = ("housetick-error", "1")
"""The trailing gRPC metadata of an error that the gateway itself has worded.

gRPC gives some of the same status codes when it cannot reach the gateway, and its own details are no help to a user.
"""

GATEWAY_IS_STARTING = "The gateway is still reading the logs. Try again in a moment."
"""What a gateway answers until it is ready. A client knows it by these words, and goes on waiting."""
