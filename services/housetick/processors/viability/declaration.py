"""What the viability processor takes, publishes and serves."""

from housetick.contracts.choices import Role
from housetick.contracts.declarations import (
    DefinitionKind,
    EventKind,
    ProcessorDeclaration,
    ResultKind,
    Rpc,
    RpcService,
    no_portfolio,
)
from housetick.contracts.viability import DEFINITION, KIND, Target, TargetChange
from housetick.processors.viability import gauges

TARGETS = ResultKind(
    record=Target,
    definition=DEFINITION,
    noun="policy",
    key_prefix="",
    compared=("target_pct", "adopted_pct"),
    gauges=gauges.TABLES,
    outlives_its_definition=True,
)

DECLARATION = ProcessorDeclaration(
    name=KIND,
    port_offset=12,
    definitions=(
        DefinitionKind(
            name=DEFINITION,
            reader="housetick.processors.viability.readers.policy_file:read_policy",
            record="housetick.processors.viability.model.policy:Policy",
            about_portfolios=False,
        ),
    ),
    shipped_definitions={"york": "housetick.processors.viability.readers.policy_file:YORK"},
    results=(TARGETS,),
    events=EventKind(record=TargetChange, listed_as="targets"),
    rpc_services=(
        RpcService(
            name="ViabilityService",
            proto="viability",
            servicer="housetick.processors.viability.rpc:ViabilityService",
            rpcs=(
                Rpc(name="GetTarget", role=Role.READ, concerns=no_portfolio),
                Rpc(name="ListTargets", role=Role.READ, concerns=no_portfolio),
                Rpc(name="GetTargetHistory", role=Role.READ, concerns=no_portfolio),
                Rpc(name="GetTargetInForce", role=Role.READ, concerns=no_portfolio),
                Rpc(name="SupposeTarget", role=Role.READ, concerns=no_portfolio),
                Rpc(name="WatchTargets", role=Role.READ, concerns=no_portfolio),
            ),
        ),
    ),
)
