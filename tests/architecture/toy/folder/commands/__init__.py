"""This processor's commands. A command's module is imported only when it is run."""

from housetick.contracts.commands import Command

COMMANDS = (Command(words="rent", function=f"{__name__}.typed:rent", summary="A year's rent, from typed figures."),)
