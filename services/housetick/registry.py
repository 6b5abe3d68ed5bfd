"""The one list of processors. docs/architecture.md says how to add one.

Each name is a folder in processors/. Nothing of a processor is imported until it is asked for.
"""

from importlib import import_module

from housetick.contracts.commands import Command, CommandGroup

PROCESSORS = (
    "portfolio",
    "nneg",
    "viability",
    "ownership",
    "affordability",
)


def commands() -> list[Command | CommandGroup]:
    """Return the commands of every processor."""
    return [
        command for name in PROCESSORS for command in import_module(f"housetick.processors.{name}.commands").COMMANDS
    ]
