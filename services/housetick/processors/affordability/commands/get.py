"""`housetick get affordability` and `housetick get sentiment`, which ask the running system."""

from housetick.client import Client
from housetick.contracts.affordability import Affordability
from housetick.options.general import Json, Timeout, Version
from housetick.options.live import connected
from housetick.processors.affordability.commands.study_options import HistoryFiles, Selection, SentimentSelection
from housetick.processors.affordability.reports.sentiment import show_sentiment
from housetick.processors.affordability.reports.terminal import show_areas


def get_affordability(
    name: str,
    selection: Selection,
    history_files: HistoryFiles,
    version: Version = None,
    timeout: Timeout = 120,
    as_json: Json = False,
) -> None:
    with connected(timeout) as client:
        needs_one_area = history_files.chart is not None
        areas = _selected_areas(client, name, selection=selection, version=version, needs_one_area=needs_one_area)
        if history_files.are_wanted:
            history = []
            for area in areas:
                # A ranking lists a place under one code, and each of its other codes has a history too.
                codes = [area.area] if selection.area else [area.area, *area.other_codes]
                for code in codes:
                    history += client.affordability_history(name, area.version, area=code)
            history_files.write(history)
    show_areas(areas, as_json=as_json, live=True)


def get_sentiment(
    name: str, selection: SentimentSelection, version: Version = None, timeout: Timeout = 120, as_json: Json = False
) -> None:
    years = selection.years()
    with connected(timeout) as client:
        sentiment = client.sentiment(
            name, version, area=selection.area, first_year=years.first_year, last_year=years.last_year
        )
    show_sentiment(sentiment, as_json=as_json, live=True)


def _selected_areas(
    client: Client, name: str, *, selection: Selection, version: str | None, needs_one_area: bool
) -> list[Affordability]:
    """Return every area's figures, unless the options ask for something that is about one area."""
    supposing = selection.supposing()
    if supposing is not None:
        return [client.suppose(name, supposing, version, area=selection.area, period=selection.period)]
    if not (selection.area or needs_one_area):
        ranking = client.ranking(name, version, period=selection.period)
        # If the study has no areas yet, asking for one, below, gives the error that says why.
        if ranking:
            return ranking
    return [client.affordability(name, version, area=selection.area, period=selection.period)]
