"""This processor's commands. A command's module is imported only when it is run."""

from housetick.contracts.commands import Command, CommandGroup

COMMANDS = (
    Command(
        words="ownership purchaser",
        function=f"{__name__}.from_figures:purchaser",
        summary="A purchaser's costs, returns and the income needed.",
    ),
    Command(
        words="ownership products",
        function=f"{__name__}.from_figures:products",
        summary="Every product side by side, with the incomes that each needs.",
    ),
    Command(
        words="ownership share",
        function=f"{__name__}.from_figures:share",
        summary="The largest share that a household can afford.",
    ),
    Command(
        words="ownership audit",
        function=f"{__name__}.from_tables:audit",
        summary="Who could have bought more, by product, and the grant that would have saved.",
    ),
    Command(
        words="ownership demand",
        function=f"{__name__}.from_tables:demand",
        summary="How many new social tenants could buy, by region and by income.",
    ),
    Command(
        words="ownership saving",
        function=f"{__name__}.from_figures:saving",
        summary="The grant saved when social tenants buy, gross and net.",
    ),
    Command(
        words="ownership grant",
        function=f"{__name__}.from_figures:grant",
        summary="The grant that a landlord needs, and the excess of what was paid.",
    ),
    Command(
        words="ownership staircasing",
        function=f"{__name__}.from_indices:staircasing",
        summary="The surplus on a register of retained shares.",
    ),
    Command(
        words="ownership scheme",
        function=f"{__name__}.from_indices:scheme",
        summary="A scheme at the latest prices, costs and rates in some files.",
    ),
    Command(
        words="get scheme",
        function=f"{__name__}.live:get_scheme",
        summary="A scheme's costs, income needed and grant requirement.",
    ),
    Command(
        words="get register",
        function=f"{__name__}.live:get_register",
        summary="A register's staircasing surplus.",
    ),
    Command(
        words="watch scheme",
        function=f"{__name__}.live:watch_scheme",
        summary="A scheme's figures, whenever they move.",
    ),
    Command(
        words="watch register",
        function=f"{__name__}.live:watch_register",
        summary="A register's surplus, whenever it moves.",
    ),
    Command(
        words="watch schemes",
        function=f"{__name__}.live:watch_scheme",
        summary="A scheme's figures, whenever they move.",
        hidden=True,
    ),
    CommandGroup(words="ownership", summary="Low-cost home ownership, from files and with no broker."),
)
