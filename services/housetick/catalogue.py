"""Every service, and where it is. They are named by path, so that a process imports only what it runs."""

from dataclasses import dataclass

DEFAULT_PORT_BASE = 7400


@dataclass(frozen=True, slots=True)
class Listing:
    module: str
    port: int
    """Of its /metrics, /healthz and /readyz, above the port base."""


SERVICES = {
    "gateway": Listing("housetick.gateway.service", 2),
    "clock": Listing("housetick.bus.clock", 10),
    "portfolio": Listing("housetick.portfolio.service", 11),
}

PROCESSES = {
    "gateway": ("gateway",),
    "clock": ("clock",),
    "portfolio": ("portfolio",),
}
"""How `housetick up` shares the services among processes."""
