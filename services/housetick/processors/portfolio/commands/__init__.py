"""This processor's commands. A command's module is imported only when it is run."""

from housetick.contracts.commands import Command

COMMANDS = (
    Command(
        words="value",
        function=f"{__name__}.value:value",
        summary="Value a book from files, with no broker.",
    ),
    Command(
        words="load",
        function=f"{__name__}.load:load",
        summary="Load or replace a book.",
    ),
    Command(
        words="risk",
        function=f"{__name__}.risk:risk",
        summary="A book's scenarios, limits and bands, or one scenario in full, from files.",
    ),
    Command(
        words="credit",
        function=f"{__name__}.credit:credit",
        summary="A book's payments, expected credit loss and risk weights, from files.",
    ),
    Command(
        words="movement",
        function=f"{__name__}.movement:movement",
        summary="Why a book's value moved, and the month-end workbook, from files.",
    ),
    Command(
        words="indexed-back",
        function=f"{__name__}.indexed_back:indexed_back",
        summary="One tape's loans at earlier house prices, from files. It is not what the book was.",
    ),
    Command(
        words="backtest",
        function=f"{__name__}.backtest:backtest",
        summary="Score indexed values against repeat sales, and fit a calibration.",
    ),
    Command(
        words="index",
        function=f"{__name__}.sales_index:index",
        summary="Build ARAC's prices and the local repeat-sales index from Price Paid files, with no broker.",
    ),
    Command(
        words="get index",
        function=f"{__name__}.local_series:get_index",
        summary="An outcode's or a sector's local index, beside the UK HPI.",
    ),
    Command(
        words="refit",
        function=f"{__name__}.local_series:refit",
        summary="Fit a calibration on the live sales, and apply it.",
    ),
    Command(
        words="prices",
        function=f"{__name__}.prices:prices",
        summary="The complete house price series, with gaps filled, from files.",
    ),
    Command(
        words="get prices",
        function=f"{__name__}.prices:get_prices",
        summary="The complete house price series, with gaps filled.",
    ),
    Command(
        words="get valuation",
        function=f"{__name__}.live:get_valuation",
        summary="A portfolio's totals, bands and splits.",
    ),
    Command(
        words="get loan",
        function=f"{__name__}.live:get_loan",
        summary="One loan, with its working.",
    ),
    Command(
        words="get risk",
        function=f"{__name__}.live:get_risk",
        summary="A portfolio's scenarios, limits and bands, or one scenario in full.",
    ),
    Command(
        words="get credit",
        function=f"{__name__}.live:get_credit",
        summary="A portfolio's payments, expected credit loss and risk weights, or one loan's.",
    ),
    Command(
        words="get movement",
        function=f"{__name__}.live:get_movement",
        summary="Why a portfolio's value moved, and the month-end workbook.",
    ),
    Command(
        words="watch valuation",
        function=f"{__name__}.live:watch_valuation",
        summary="A portfolio's valuation now, and each time it changes.",
    ),
    Command(
        words="watch risk",
        function=f"{__name__}.live:watch_risk",
        summary="A portfolio's scenarios and limits now, and each time they change.",
    ),
    Command(
        words="watch credit",
        function=f"{__name__}.live:watch_credit",
        summary="A portfolio's credit figures now, and each time they change.",
    ),
    Command(
        words="watch limits",
        function=f"{__name__}.live:watch_limits",
        summary="Each breach of a limit, and each recovery, once and in order.",
    ),
    Command(
        words="watch valuations",
        function=f"{__name__}.live:watch_valuation",
        summary="A portfolio's valuation now, and each time it changes.",
        hidden=True,
    ),
)
