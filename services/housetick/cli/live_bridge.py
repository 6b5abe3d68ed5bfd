"""The command `get bridge`, for either kind of book. It loads no calculations."""

from typing import Annotated

import typer

from housetick.options.bridges import BridgeOptions, BridgeOut, FromOn
from housetick.options.general import Json, Timeout
from housetick.options.live import BasisName, PricingDay, SinceOptions, WhenOptions, connected
from housetick.reports.bridges import show_bridge


def get_bridge(
    *,
    portfolio: str,
    since: SinceOptions,
    when: WhenOptions,
    bridging: BridgeOptions,
    basis: BasisName = "",
    from_basis: Annotated[str, typer.Option(show_default=False, help="The opening one. [default: the same]")] = "",
    on: PricingDay = None,
    from_on: FromOn = None,
    out: BridgeOut = None,
    timeout: Timeout = 600,
    as_json: Json = False,
) -> None:
    query = bridging.query()
    with connected(timeout) as client:
        bridge = client.bridge(
            portfolio,
            since.version_on(client),
            when.version_on(client),
            by=query.by,
            measures=query.measures,
            scenario=query.scenario,
            from_as_at=since.from_as_at,
            as_at=when.as_at,
            from_basis=from_basis,
            basis=basis,
            from_on=from_on,
            on=on,
        )
    show_bridge(bridge, as_json=as_json, live=True, out=out)
