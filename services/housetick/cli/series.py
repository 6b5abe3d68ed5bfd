"""The command `get series`."""

from collections.abc import Sequence
from typing import Annotated

import typer

from housetick.contracts.market import Observation, SeriesSummary
from housetick.contracts.records import to_json_fields
from housetick.options.general import Json, Version
from housetick.options.live import connected
from housetick.reports.terminal import show, show_json, show_table

_TITLE_WIDTH = 50


def get_series(
    name: Annotated[str, typer.Argument(help="A series, for its figures; or the start of a name, for a list.")] = "",
    version: Version = None,
    as_json: Json = False,
) -> None:
    with connected() as client:
        matches = client.series(name, version)
        # If nothing matches, asking for the figures raises an error that suggests the nearest name.
        names_one_series = bool(name) and (not matches or matches[0].name == name)
        observations = client.observations(name, version) if names_one_series else []
    if names_one_series:
        _show_figures(matches[0], observations, as_json=as_json)
    else:
        _show_list(matches, as_json=as_json)


def _show_figures(summary: SeriesSummary, observations: Sequence[Observation], *, as_json: bool) -> None:
    if as_json:
        fields = to_json_fields(summary)
        fields["observations"] = [to_json_fields(observation) for observation in observations]
        show_json(fields)
        return
    show(f"{summary.name}  {summary.title}".strip())
    rows = (
        (observation.period, observation.status, _figure(observation.value), _figure(observation.volume))
        for observation in observations
    )
    show_table(("Period", "Status", "Value", "Volume"), rows, text_columns=2)


def _show_list(summaries: Sequence[SeriesSummary], *, as_json: bool) -> None:
    if as_json:
        show_json({"series": [to_json_fields(summary) for summary in summaries]})
        return
    rows = (
        (
            summary.name,
            summary.title[:_TITLE_WIDTH],
            summary.feed,
            summary.first_period,
            summary.last_period,
            _figure(summary.last_value),
        )
        for summary in summaries
    )
    show_table(("Series", "Title", "Feed", "From", "To", "Latest"), rows, text_columns=5)


def _figure(number: float | None) -> str:
    return "-" if number is None else f"{number:,.10g}"
