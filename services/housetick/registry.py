"""The one list of processors. docs/architecture.md says how to add one.

Each name is a folder in processors/. Nothing of a processor is imported until it is asked for.
"""

from importlib import import_module

from housetick.contracts.choices import CONTROLS, LAG, SLICE
from housetick.contracts.commands import Command, CommandGroup
from housetick.contracts.declarations import DefinitionKind, ProcessorDeclaration

PROCESSORS = (
    "portfolio",
    "nneg",
    "viability",
    "ownership",
    "affordability",
)


_LAG = DefinitionKind(
    name=LAG,
    reader="housetick.contracts.market:Lag",
    # A lag says nothing of a portfolio. It is marked so because limited tokens have never been allowed to read one.
    about_portfolios=True,
    check="housetick.operations.definitions:lags_with_no_series",
    check_needs_market=lambda lag: True,
)
_CONTROLS = DefinitionKind(
    name=CONTROLS,
    reader="housetick.contracts.controls:Controls",
    about_portfolios=True,
    check="housetick.operations.definitions:controls_with_no_book",
)
_SLICE = DefinitionKind(
    name=SLICE,
    # Two processors share this kind, and its checks need them both.
    reader="housetick.operations.slice_definitions:read_slice",
    record="housetick.contracts.saved_slices:SliceDefinition",
    about_portfolios=True,
    check="housetick.operations.slice_definitions:check_slices",
)
_KINDS_OF_NO_PROCESSOR = (_LAG, _CONTROLS, _SLICE)


def declarations() -> list[ProcessorDeclaration]:
    return [import_module(f"housetick.processors.{name}.declaration").DECLARATION for name in PROCESSORS]


def definition_kinds() -> dict[str, DefinitionKind]:
    """Return every kind of definition, by name."""
    kinds = [kind for declaration in declarations() for kind in declaration.definitions]
    return {kind.name: kind for kind in (*kinds, *_KINDS_OF_NO_PROCESSOR)}


def commands() -> list[Command | CommandGroup]:
    """Return the commands of every processor."""
    return [
        command for name in PROCESSORS for command in import_module(f"housetick.processors.{name}.commands").COMMANDS
    ]
