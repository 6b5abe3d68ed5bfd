"""What the ownership processor takes, publishes and serves."""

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
from housetick.contracts.ownership import KIND, REGISTER, SCHEME, SchemeFigures, Surplus
from housetick.processors.ownership import gauges

SCHEMES = ResultKind(
    record=SchemeFigures,
    definition=SCHEME,
    noun="scheme",
    key_prefix="scheme/",
    compared=("value", "first_year_cost", "grant_requirement"),
    gauges=(gauges.SCHEME,),
)
SURPLUSES = ResultKind(
    record=Surplus,
    definition=REGISTER,
    noun="register",
    key_prefix="register/",
    compared=("total_surplus",),
    gauges=(gauges.REGISTER,),
)

# Most RPCs only get or watch one result, so the gateway answers them with no code in rpc.py.
_A_SCHEME = PlainResult(kind=SCHEMES, name_field="name", result_field="scheme")
_A_SURPLUS = PlainResult(kind=SURPLUSES, name_field="name", result_field="surplus")

DECLARATION = ProcessorDeclaration(
    name=KIND,
    port_offset=15,
    shares_process_with="affordability",
    definitions=(
        DefinitionKind(
            name=SCHEME,
            reader="housetick.processors.ownership.readers.definition_file:read_scheme",
            record="housetick.processors.ownership.model.indexed_scheme:Scheme",
            about_portfolios=False,
        ),
        DefinitionKind(
            name=REGISTER,
            reader="housetick.processors.ownership.readers.definition_file:read_register",
            record="housetick.processors.ownership.model.register:Register",
            about_portfolios=False,
        ),
    ),
    results=(SCHEMES, SURPLUSES),
    rpc_services=(
        RpcService(
            name="OwnershipService",
            proto="ownership",
            servicer="housetick.processors.ownership.rpc:OwnershipService",
            rpcs=(
                Rpc(name="GetScheme", role=Role.READ, concerns=no_portfolio, plain=_A_SCHEME),
                Rpc(name="WatchScheme", role=Role.READ, concerns=no_portfolio, plain=_A_SCHEME),
                Rpc(name="SupposeScheme", role=Role.READ, concerns=no_portfolio),
                Rpc(name="GetSurplus", role=Role.READ, concerns=no_portfolio, plain=_A_SURPLUS),
                Rpc(name="WatchSurplus", role=Role.READ, concerns=no_portfolio, plain=_A_SURPLUS),
            ),
        ),
    ),
)
