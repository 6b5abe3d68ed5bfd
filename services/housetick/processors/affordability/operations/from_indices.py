"""Running a study on the series in index files."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace

from housetick.contracts.affordability import KIND, Affordability, Sentiment, Supposing, Years
from housetick.market.market import Market
from housetick.processors.affordability.model.area import StudiedArea, every_area, figures_of_each, one_area
from housetick.processors.affordability.model.sentiment import compare_with_sentiment
from housetick.processors.affordability.model.unused_inputs import areas_with_no_prices, earlier_series_not_found
from housetick.processors.affordability.readers.study_file import read_study
from housetick.readers.indices.market_files import MarketRequest
from housetick.readers.tables import ReadOptions
from housetick.readers.toml import DefinitionRequest


@dataclass(frozen=True, slots=True, kw_only=True)
class StudyRequest:
    """A study, the series that it follows, and which of its figures are wanted."""

    definition: DefinitionRequest
    read_options: ReadOptions
    """How to read the table of areas and the file of sales, if the study names them."""
    market: MarketRequest
    area: str = ""
    """If this is empty, every area is wanted."""
    needs_one_area: bool = False
    """Whether to refuse an empty `area` when the study has several. A what-if always does."""
    period: str = ""
    """If this is empty, each area's latest period is wanted."""
    supposing: Supposing | None = None


@dataclass(frozen=True, slots=True, kw_only=True)
class StudyResult:
    """The areas that were asked for. Their figures are worked out on demand, because a history takes a while."""

    name: str
    request: StudyRequest
    market: Market
    areas: list[StudiedArea]

    def figures(self) -> list[Affordability]:
        """Return each area's indices in the period that was asked for, with any what-if."""
        return figures_of_each(self.areas, self.request.period, self.request.supposing)

    def history(self) -> Iterator[Affordability]:
        """Yield each area's real indices in every period."""
        for area in self.areas:
            yield from area.history()


def run_study(request: StudyRequest, say: Callable[[str], None]) -> StudyResult:
    """Read a study and its market, and find the areas that are asked for."""
    name, section, path = request.definition.section(KIND)
    study = read_study(name=name, section=section, path=path, say=say, options=request.read_options)
    market = request.market.read(say)
    for note in (*areas_with_no_prices(name, study, market), *earlier_series_not_found(name, study, market)):
        say(note)
    if request.area or request.needs_one_area or request.supposing is not None:
        areas = [one_area(name, study, market, area=request.area)]
    else:
        areas = every_area(name, study, market)
    return StudyResult(name=name, request=request, market=market, areas=areas)


@dataclass(frozen=True, slots=True, kw_only=True)
class SentimentRequest:
    """One area of a study, and the years in which to compare its indices with buying sentiment."""

    study: StudyRequest
    years: Years


def sentiment(request: SentimentRequest, say: Callable[[str], None]) -> Sentiment:
    """Return how well each of an area's indices follows buying sentiment."""
    (area,) = run_study(replace(request.study, needs_one_area=True), say).areas
    return compare_with_sentiment(area, request.years)
