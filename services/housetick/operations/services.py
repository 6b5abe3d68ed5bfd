"""Running named services in this process, as `housetick run` and the containers do."""

from collections.abc import Sequence
from pkgutil import resolve_name
from typing import NoReturn

from housetick.catalogue import SERVICES
from housetick.contracts.errors import NotFoundError
from housetick.contracts.settings import load_settings
from housetick.streaming.runtime.service import serve

_HIGHEST_PORT = 65535


def run_services(names: Sequence[str]) -> NoReturn:
    for name in names:
        if name not in SERVICES:
            raise NotFoundError(f'There is no service "{name}". There are: {", ".join(SERVICES)}.')
    settings = load_settings()
    listings = {name: SERVICES[name] for name in names}
    port_base = int(settings.gateway.rpartition(":")[2])
    serve(
        mains={name: resolve_name(listing.main) for name, listing in listings.items()},
        routes=[resolve_name(listing.routes) for listing in listings.values() if listing.routes],
        settings=settings,
        default_port=min(port_base + SERVICES[names[0]].port_offset, _HIGHEST_PORT),
    )
