"""This processor's commands. A command's module is imported only when it is run."""

from housetick.contracts.commands import Command, CommandGroup

COMMANDS = (
    Command(
        words="nneg price",
        function=f"{__name__}.books:nneg_price",
        summary="Price an equity-release book.",
    ),
    Command(
        words="nneg cash-flows",
        function=f"{__name__}.books:nneg_cash_flows",
        summary="A book's expected cash flows, year by year.",
    ),
    Command(
        words="nneg effective-value",
        function=f"{__name__}.books:nneg_effective_value",
        summary="A book's economic value beside its effective value, and where the headroom would be gone.",
    ),
    Command(
        words="nneg quote",
        function=f"{__name__}.new_loans:nneg_quote",
        summary="Price a new loan.",
    ),
    Command(
        words="nneg card",
        function=f"{__name__}.new_loans:nneg_card",
        summary="The guarantee's cost and the breakeven premium, by age and LTV, and the largest advances.",
    ),
    Command(
        words="nneg put",
        function=f"{__name__}.puts:nneg_put",
        summary="One put on a house, by Black's formula.",
    ),
    Command(
        words="nneg breakeven",
        function=f"{__name__}.paper:nneg_breakeven",
        summary="The premium that pays for the guarantee on Andrews and Oberoi's "
        "index-linked loan, and the largest advance.",
    ),
    Command(
        words="nneg grid",
        function=f"{__name__}.paper:nneg_grid",
        summary="That loan's net value, on a house worth 1, by discount rate and premium.",
    ),
    Command(
        words="nneg estimate",
        function=f"{__name__}.estimates:nneg_estimate",
        summary="Estimate how homes drift and wander from the index, for a basis's index_linked section.",
    ),
    Command(
        words="get nneg",
        function=f"{__name__}.live:get_nneg",
        summary="An equity-release book's guarantees, or one loan's year by year.",
    ),
    Command(
        words="get cash-flows",
        function=f"{__name__}.live:get_cash_flows",
        summary="An equity-release book's expected cash flows, year by year.",
    ),
    Command(
        words="get effective-value",
        function=f"{__name__}.live:get_effective_value",
        summary="An equity-release book's economic value beside its effective value.",
    ),
    Command(
        words="get quote",
        function=f"{__name__}.live:get_quote",
        summary="The price of a new equity-release loan.",
    ),
    Command(
        words="get card",
        function=f"{__name__}.live:get_card",
        summary="The equity-release rate card.",
    ),
    Command(
        words="watch nneg",
        function=f"{__name__}.live:watch_nneg",
        summary="A book's guarantees now, and each time they change.",
    ),
    Command(
        words="watch card",
        function=f"{__name__}.live:watch_card",
        summary="The rate card now, and each time it changes.",
    ),
    CommandGroup(words="nneg", summary="Equity-release guarantees, from files and with no broker."),
)
