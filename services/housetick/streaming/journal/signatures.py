"""Who made an entry, and why."""

from dataclasses import dataclass

from housetick.contracts.avro_names import stored_as
from housetick.contracts.choices import AuthorKind
from housetick.contracts.errors import InputError

SIGNATURE_HEADER = "housetick-signature"
"""The header in which the gateway puts, as JSON, the signature of whoever sent a loan change."""

_LONGEST_REASON = 500


@stored_as("Signature")
@dataclass(frozen=True, slots=True, kw_only=True)
class Signature:
    """Who made an entry, and the reason that they gave, if any."""

    who: str
    kind: AuthorKind
    reason: str = ""

    @classmethod
    def of_service(cls, name: str) -> "Signature":
        return cls(who=name, kind=AuthorKind.SERVICE)

    def is_same_person_as(self, other: "Signature") -> bool:
        """A token that has a user's login name is taken to be that user's."""
        return self.who == other.who and AuthorKind.SERVICE not in (self.kind, other.kind)


def checked_reason(reason: str) -> str:
    if len(reason) > _LONGEST_REASON:
        raise InputError(f"The reason has {len(reason):,} characters, and the limit is {_LONGEST_REASON}.")
    return reason
