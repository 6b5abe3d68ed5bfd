"""`housetick affordability` and `housetick sentiment`, which run a study on the series in index files."""

from dataclasses import replace
from pathlib import Path
from typing import Annotated

import typer

from housetick.contracts.affordability import no_areas_yet
from housetick.options.files import Conventions, SeriesOptions
from housetick.options.general import Json, NameInFile
from housetick.processors.affordability.commands.study_options import HistoryFiles, Selection, SentimentSelection
from housetick.processors.affordability.model.input_ages import notes_on_old_prices
from housetick.processors.affordability.operations import from_indices as operations
from housetick.processors.affordability.reports.sentiment import show_sentiment
from housetick.processors.affordability.reports.terminal import show_areas
from housetick.readers.toml import DefinitionRequest
from housetick.reports.terminal import say
from housetick.reports.writing import check_not_an_input

_StudyFile = Annotated[Path, typer.Argument(help="A TOML file with an [affordability.NAME] section.")]


def affordability(
    *,
    file: _StudyFile,
    market: SeriesOptions,
    geography: Annotated[
        list[Path] | None, typer.Option(help="A look-up that says which councils have replaced which. Repeatable.")
    ] = None,
    name: NameInFile = None,
    selection: Selection,
    history_files: HistoryFiles,
    conventions: Conventions,
    as_json: Json = False,
) -> None:
    look_ups = geography or []
    check_not_an_input(outputs=[history_files.history, history_files.chart], inputs=[file, *market.paths, *look_ups])
    request = operations.StudyRequest(
        definition=DefinitionRequest(definition=file, name=name),
        read_options=conventions.read_options(),
        market=replace(market.request(), geography=look_ups),
        area=selection.area,
        needs_one_area=history_files.chart is not None,
        period=selection.period,
        supposing=selection.supposing(),
    )
    result = operations.run_study(request, say)
    if not result.areas:
        raise no_areas_yet(result.name)
    areas = result.figures()
    if not selection.period:
        for note in notes_on_old_prices(areas, result.market):
            say(note)
    if history_files.are_wanted:
        history_files.write(list(result.history()))
    show_areas(areas, as_json=as_json, live=False)


def sentiment(
    *,
    file: _StudyFile,
    market: SeriesOptions,
    name: NameInFile = None,
    selection: SentimentSelection,
    conventions: Conventions,
    as_json: Json = False,
) -> None:
    study = operations.StudyRequest(
        definition=DefinitionRequest(definition=file, name=name),
        read_options=conventions.read_options(),
        market=market.request(),
        area=selection.area,
    )
    request = operations.SentimentRequest(study=study, years=selection.years())
    show_sentiment(operations.sentiment(request, say), as_json=as_json, live=False)
