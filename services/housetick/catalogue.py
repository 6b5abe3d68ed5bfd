"""Every service, and where it is. They are named by path, so that a process imports only what it runs."""

from dataclasses import dataclass

from housetick.contracts.errors import InputError
from housetick.contracts.settings import Settings


@dataclass(frozen=True, slots=True, kw_only=True)
class Listing:
    main: str
    routes: str | None = None
    port_offset: int
    """Of its /metrics, /healthz and /readyz, above the port base."""


SERVICES = {
    "gateway": Listing(main="housetick.gateway.service:main", routes="housetick.gateway.service:routes", port_offset=2),
    "clock": Listing(main="housetick.sequencer.service:main", port_offset=10),
    "portfolio": Listing(main="housetick.processors.portfolio.processor:main", port_offset=11),
    "viability": Listing(main="housetick.processors.viability.processor:main", port_offset=12),
    "nneg": Listing(main="housetick.processors.nneg.processor:main", port_offset=13),
    "affordability": Listing(main="housetick.processors.affordability.processor:main", port_offset=14),
    "ownership": Listing(main="housetick.processors.ownership.processor:main", port_offset=15),
    "hpi": Listing(main="housetick.publishers.service:main", port_offset=20),
    "build-cost": Listing(main="housetick.publishers.service:main", port_offset=21),
    "land-value": Listing(main="housetick.publishers.service:main", port_offset=22),
    "rates": Listing(main="housetick.publishers.service:main", port_offset=23),
    "economy": Listing(main="housetick.publishers.service:main", port_offset=24),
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
