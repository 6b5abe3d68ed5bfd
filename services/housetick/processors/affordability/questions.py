"""How a worker answers questions about a past period, a what-if, a history or sentiment, none of which is published.

It calls the same methods of `StudiedArea` as the operation on files does.
"""

from housetick.contracts.affordability import (
    HISTORY_QUESTION,
    KIND,
    PERIOD_QUESTION,
    RANKING_QUESTION,
    SENTIMENT_QUESTION,
    AboutArea,
    AboutSentiment,
    Affordability,
    AreaHistory,
    AreasInPeriod,
    Sentiment,
)
from housetick.processors.affordability.model.area import StudiedArea, every_area, figures_of_each, one_area
from housetick.processors.affordability.model.definition import Study
from housetick.processors.affordability.model.sentiment import compare_with_sentiment
from housetick.streaming.runtime.worker import Answer, Question


def answers() -> dict[str, Answer]:
    """Return the function that answers each question, by the question's name."""
    return {
        PERIOD_QUESTION: _figures_in_period,
        HISTORY_QUESTION: _history,
        RANKING_QUESTION: _areas_in_period,
        SENTIMENT_QUESTION: _sentiment,
    }


def _figures_in_period(question: Question) -> Affordability:
    asked = question.argument(AboutArea)
    return _studied_area(question, asked.area).figures(asked.period, asked.supposing)


def _history(question: Question) -> AreaHistory:
    asked = question.argument(AboutArea)
    return AreaHistory(periods=tuple(_studied_area(question, asked.area).history()))


def _areas_in_period(question: Question) -> AreasInPeriod:
    name = question.ticket.subject
    areas = every_area(name, question.state.named(KIND, name, Study), question.state.market)
    return AreasInPeriod(areas=tuple(figures_of_each(areas, question.argument(AboutArea).period)))


def _sentiment(question: Question) -> Sentiment:
    asked = question.argument(AboutSentiment)
    return compare_with_sentiment(_studied_area(question, asked.area), asked.years)


def _studied_area(question: Question, area: str) -> StudiedArea:
    name = question.ticket.subject
    study = question.state.named(KIND, name, Study)
    return one_area(name, study, question.state.market, area=area)
