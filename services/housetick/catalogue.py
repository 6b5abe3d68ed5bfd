"""Every service, and how `housetick up` shares them among processes."""

from dataclasses import dataclass

from housetick import registry
from housetick.contracts.errors import InputError
from housetick.contracts.settings import Settings


@dataclass(frozen=True, slots=True, kw_only=True)
class Listing:
    """A service. Its functions are named as "module:name", so that a process imports only what it runs."""

    main: str
    routes: str | None = None
    """Names the function that adds its own HTTP routes, if it has any."""
    port_offset: int
    """How far above the port base it serves /metrics, /healthz and /readyz."""
    process: str
    """The process in which `housetick up` runs it."""


def _processors() -> dict[str, Listing]:
    return {
        declaration.name: Listing(
            main=f"{declaration.processor}.main",
            port_offset=declaration.port_offset,
            process=declaration.shares_process_with or declaration.name,
        )
        for declaration in sorted(registry.declarations(), key=lambda declaration: declaration.port_offset)
    }


def _publisher(*, port_offset: int) -> Listing:
    return Listing(main="housetick.publishers.service:main", port_offset=port_offset, process="publishers")


SERVICES = {
    "gateway": Listing(
        main="housetick.gateway.service:main",
        routes="housetick.gateway.service:routes",
        port_offset=2,
        process="gateway",
    ),
    "clock": Listing(main="housetick.sequencer.service:main", port_offset=10, process="clock"),
    **_processors(),
    "hpi": _publisher(port_offset=20),
    "build-cost": _publisher(port_offset=21),
    "land-value": _publisher(port_offset=22),
    "rates": _publisher(port_offset=23),
    "economy": _publisher(port_offset=24),
    "sales": _publisher(port_offset=25),
    "index": Listing(main="housetick.publishers.index.service:main", port_offset=26, process="publishers"),
}


def services_by_process() -> dict[str, list[str]]:
    by_process: dict[str, list[str]] = {}
    for name, listing in SERVICES.items():
        by_process.setdefault(listing.process, []).append(name)
    return by_process


def expected_services(settings: Settings) -> tuple[str, ...]:
    """Return the services that should be running, having checked any that the settings name."""
    for name in settings.expected_services:
        if name not in SERVICES:
            raise InputError(
                f'HOUSETICK_EXPECTED_SERVICES: there is no service "{name}". There are: {", ".join(SERVICES)}.'
            )
    return settings.expected_services or tuple(SERVICES)
