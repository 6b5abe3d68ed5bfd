"""What the toy processor takes, publishes and serves."""

from housetick.contracts.toy import LETTING, Rent

from housetick.contracts.choices import Role
from housetick.contracts.declarations import (
    DefinitionKind,
    PlainResult,
    ProcessorDeclaration,
    ResultKind,
    Rpc,
    RpcService,
    no_portfolio,
)
from housetick.contracts.gauges import Gauge, GaugeTable, figure_in

_GAUGES = GaugeTable(
    labels=("letting",),
    rows=lambda rent: [([rent.name], rent)],
    gauges=(Gauge(name="letting_rent_gbp", read=figure_in("yearly_rent"), meaning="A year's rent."),),
)
RENTS = ResultKind(
    record=Rent,
    definition=LETTING,
    noun="letting",
    key_prefix="rent/",
    compared=("yearly_rent",),
    gauges=(_GAUGES,),
)
_A_RENT = PlainResult(kind=RENTS, name_field="name", result_field="rent")

DECLARATION = ProcessorDeclaration(
    name="toy",
    port_offset=16,
    definitions=(DefinitionKind(name=LETTING, reader="housetick.contracts.toy:Letting", about_portfolios=False),),
    results=(RENTS,),
    rpc_services=(
        RpcService(
            name="ToyService",
            proto="toy",
            rpcs=(
                Rpc(name="GetRent", role=Role.READ, concerns=no_portfolio, plain=_A_RENT),
                Rpc(name="WatchRent", role=Role.READ, concerns=no_portfolio, plain=_A_RENT),
            ),
        ),
    ),
)
