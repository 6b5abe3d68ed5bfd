"""This processor's commands. A command's module is imported only when it is run."""

from housetick.contracts.commands import Command

COMMANDS = (
    Command(
        words="viability",
        function=f"{__name__}.from_files:viability",
        summary="Work out an affordable-housing target, with no broker.",
    ),
    Command(
        words="get target",
        function=f"{__name__}.live:get_target",
        summary="A policy's indicative and adopted targets, with the working.",
    ),
    Command(
        words="watch targets",
        function=f"{__name__}.live:watch_targets",
        summary="Each change of target, once and in order.",
    ),
)
