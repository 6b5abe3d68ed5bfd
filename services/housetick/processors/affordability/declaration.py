"""What the affordability processor takes, publishes and serves."""

from housetick.contracts.affordability import KIND, Affordability, Crossing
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
from housetick.processors.affordability import gauges

AREAS = ResultKind(
    record=Affordability,
    definition=KIND,
    noun="affordability definition",
    key_prefix="",
    compared=("dhai",),
    gauges=(gauges.AREA,),
    series_judge="housetick.processors.affordability.model.input_ages:judge_inputs",
)
"""A study has one result for each of its areas."""

DECLARATION = ProcessorDeclaration(
    name=KIND,
    port_offset=14,
    definitions=(
        DefinitionKind(
            name=KIND,
            reader="housetick.processors.affordability.readers.study_file:read_study",
            record="housetick.processors.affordability.model.definition:Study",
            about_portfolios=False,
            check="housetick.processors.affordability.definition_checks:check_studies",
            check_needs_market=lambda study: bool(study.area),
        ),
    ),
    results=(AREAS,),
    events=EventKind(record=Crossing, listed_as="crossings"),
    rpc_services=(
        RpcService(
            name="AffordabilityService",
            proto="affordability",
            servicer="housetick.processors.affordability.rpc:AffordabilityService",
            rpcs=(
                Rpc(name="GetAffordability", role=Role.READ, concerns=no_portfolio),
                Rpc(name="RankAreas", role=Role.READ, concerns=no_portfolio),
                Rpc(name="GetAffordabilityHistory", role=Role.READ, concerns=no_portfolio),
                Rpc(name="SupposeAffordability", role=Role.READ, concerns=no_portfolio),
                Rpc(name="GetSentiment", role=Role.READ, concerns=no_portfolio),
                Rpc(name="WatchAffordability", role=Role.READ, concerns=no_portfolio),
                Rpc(name="WatchCrossings", role=Role.READ, concerns=no_portfolio),
            ),
        ),
    ),
)
