"""Every service, and where it is. They are named by path, so that a process imports only what it runs."""

from dataclasses import dataclass

from housetick.contracts.errors import InputError
from housetick.contracts.settings import Settings


@dataclass(frozen=True, slots=True)
class Listing:
    module: str
    port: int
    """Of its /metrics, /healthz and /readyz, above the port base."""


SERVICES = {
    "gateway": Listing("housetick.gateway.service", 2),
    "clock": Listing("housetick.sequencer.service", 10),
    "portfolio": Listing("housetick.processors.portfolio.processor", 11),
    "viability": Listing("housetick.processors.viability.processor", 12),
    "nneg": Listing("housetick.processors.nneg.processor", 13),
    "affordability": Listing("housetick.processors.affordability.processor", 14),
    "ownership": Listing("housetick.processors.ownership.processor", 15),
    "hpi": Listing("housetick.publishers.service", 20),
    "build-cost": Listing("housetick.publishers.service", 21),
    "land-value": Listing("housetick.publishers.service", 22),
    "rates": Listing("housetick.publishers.service", 23),
    "economy": Listing("housetick.publishers.service", 24),
}

PROCESSES = {
    "gateway": ("gateway",),
    "clock": ("clock",),
    "portfolio": ("portfolio",),
    "viability": ("viability",),
    "nneg": ("nneg",),
    "affordability": ("affordability", "ownership"),
    "publishers": ("hpi", "build-cost", "land-value", "rates", "economy"),
}
"""How `housetick up` shares the services among processes."""

PROCESSORS = ("portfolio", "nneg", "viability", "ownership", "affordability")
"""Each has a `PROCESSOR` in its module."""


def expected_services(settings: Settings) -> tuple[str, ...]:
    """Return the services that should be running, having checked any that the settings name."""
    for name in settings.expected_services:
        if name not in SERVICES:
            raise InputError(
                f'HOUSETICK_EXPECTED_SERVICES: there is no service "{name}". There are: {", ".join(SERVICES)}.'
            )
    return settings.expected_services or tuple(SERVICES)
