"""What the toy processor is told, and what it answers."""

from dataclasses import dataclass

from housetick.contracts.avro_names import stored_as
from housetick.contracts.records import Given, Share

LETTING = "letting"


@dataclass(frozen=True, slots=True, kw_only=True)
class Letting(Given):
    """A home that is let at a fixed yield on the latest figure of a price series."""

    price_series: str
    yield_pct: Share

    @property
    def series(self) -> tuple[str, ...]:
        return (self.price_series,)


@stored_as("Rent")
@dataclass(frozen=True, slots=True, kw_only=True)
class Rent:
    """`yearly_rent` is unset until the series has been published."""

    name: str
    version: int
    yearly_rent: float | None
