"""This processor's commands. A command's module is imported only when it is run."""

from housetick.contracts.commands import Command

COMMANDS = (
    Command(
        words="dhai",
        function=f"{__name__}.from_figures:dhai",
        summary="The Dynamic Housing Affordability Index, from typed figures.",
    ),
    Command(
        words="hai",
        function=f"{__name__}.from_figures:hai",
        summary="NAR's Housing Affordability Index, from typed figures.",
    ),
    Command(
        words="hoi",
        function=f"{__name__}.from_sales:hoi",
        summary="The Housing Opportunity Index: the share of sales that a median family can afford.",
    ),
    Command(
        words="affordability",
        function=f"{__name__}.from_indices:affordability",
        summary="Affordability by area and period, from files.",
    ),
    Command(
        words="sentiment",
        function=f"{__name__}.from_indices:sentiment",
        summary="How well each affordability index follows buying sentiment, from files.",
    ),
    Command(
        words="get sentiment",
        function=f"{__name__}.get:get_sentiment",
        summary="How well each of an area's affordability indices follows buying sentiment.",
    ),
    Command(
        words="get affordability",
        function=f"{__name__}.get:get_affordability",
        summary="An area's indices with their working, or a ranking of areas.",
    ),
    Command(
        words="watch affordability",
        function=f"{__name__}.watch:watch_affordability",
        summary="An area's indices, whenever they move.",
    ),
    Command(
        words="watch crossings",
        function=f"{__name__}.watch:watch_crossings",
        summary="Each time that an area's affordability passes 100 or a set level, once and in order.",
    ),
)
