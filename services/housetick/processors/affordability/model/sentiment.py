"""The paper's Table 2: how well each index follows the share of people who think it a good time to buy a home."""

import math
from collections import defaultdict
from collections.abc import Sequence
from statistics import fmean, linear_regression

from housetick.contracts.affordability import Affordability, Sentiment, SentimentFit, SentimentYear, Years
from housetick.contracts.errors import InputError, NotFoundError
from housetick.contracts.periods import parse_period
from housetick.market.series import Series
from housetick.processors.affordability.model.area import StudiedArea

_FEWEST_YEARS = 3
"""A line goes exactly through two points, so they say nothing of how well it fits."""
_NEGLIGIBLE_SHARE_OF_VARIANCE = 1e-20


def compare_with_sentiment(area: StudiedArea, years: Years) -> Sentiment:
    """Regress an area's yearly sentiment on the yearly mean of each of its indices."""
    latest = area.figures()
    if not latest.sentiment_series:
        raise InputError(
            f'"{latest.name}" names no series of sentiment. Add one to its definition, such as '
            'sentiment = "umich/US/good-time-to-buy".'
        )
    series = area.sentiment
    if series is None:
        raise NotFoundError(f'"{latest.name}" follows "{latest.sentiment_series}", which has no figures.')
    compared = [year for year in _yearly_means(area.history(), series) if years.include(year.year)]
    if not compared:
        raise NotFoundError(f'"{latest.name}" and "{series.name}" have no year in common{years.in_words}.')

    figures_by_index = {"dhai": [year.dhai for year in compared], "hai": [year.hai for year in compared]}
    if area.inputs.settings.has_sale_prices:
        figures_by_index["hoi"] = [year.hoi_pct for year in compared]
    sentiments = [year.sentiment for year in compared]
    return Sentiment(
        name=latest.name,
        area=latest.area,
        area_name=latest.area_name,
        version=latest.version,
        model_revision=latest.model_revision,
        series=series.name,
        fits=tuple(_fit(index, figures=figures, sentiments=sentiments) for index, figures in figures_by_index.items()),
        years=tuple(compared),
    )


def _yearly_means(history: Sequence[Affordability], sentiment: Series) -> list[SentimentYear]:
    """Average each year over the periods in which sentiment was measured, so that both sides cover the same time."""
    periods_by_year: defaultdict[int, list[Affordability]] = defaultdict(list)
    sentiments_by_year: defaultdict[int, list[float]] = defaultdict(list)
    for figures in history:
        period = parse_period(figures.period or "")
        measured = sentiment.mean_in(period)
        if measured is not None:
            periods_by_year[period.first_day.year].append(figures)
            sentiments_by_year[period.first_day.year].append(measured)
    return [
        SentimentYear(
            year=year,
            periods=len(periods),
            sentiment=fmean(sentiments_by_year[year]),
            dhai=_mean_if_whole([figures.dhai for figures in periods]),
            hai=_mean_if_whole([figures.hai for figures in periods]),
            hoi_pct=_mean_if_whole([figures.hoi_pct for figures in periods]),
            stale=tuple(dict.fromkeys(name for figures in periods for name in figures.stale)),
        )
        for year, periods in periods_by_year.items()
    ]


def _mean_if_whole(figures: Sequence[float | None]) -> float | None:
    """Return the mean, or None if any figure is undefined. The DHAI's undefined periods are not a fair sample."""
    defined = [figure for figure in figures if figure is not None]
    return fmean(defined) if len(defined) == len(figures) else None


def _fit(index: str, *, figures: Sequence[float | None], sentiments: Sequence[float]) -> SentimentFit:
    """Fit a line by ordinary least squares, to the years in which the index is defined."""
    xs = [figure for figure in figures if figure is not None]
    ys = [sentiment for figure, sentiment in zip(figures, sentiments, strict=True) if figure is not None]
    count = len(xs)
    if count < _FEWEST_YEARS:
        reason = f"A fit needs {_FEWEST_YEARS} years in which the index is defined, and there are {count}."
        return SentimentFit(index=index, years=count, undefined=reason)
    if len(set(xs)) == 1 or len(set(ys)) == 1:
        return SentimentFit(index=index, years=count, undefined="The index or the sentiment is the same in every year.")

    coefficient, constant = linear_regression(xs, ys)
    mean_x = fmean(xs)
    mean_y = fmean(ys)
    squares_of_x = sum((x - mean_x) ** 2 for x in xs)
    variance = sum((y - mean_y) ** 2 for y in ys) / (count - 1)
    unexplained = sum((y - constant - coefficient * x) ** 2 for x, y in zip(xs, ys, strict=True)) / (count - 2)
    # A perfect fit has no standard errors, and so no t statistics.
    is_perfect = unexplained <= _NEGLIGIBLE_SHARE_OF_VARIANCE * variance
    return SentimentFit(
        index=index,
        years=count,
        constant=constant,
        constant_t=None if is_perfect else constant / math.sqrt(unexplained * (1 / count + mean_x**2 / squares_of_x)),
        coefficient=coefficient,
        coefficient_t=None if is_perfect else coefficient / math.sqrt(unexplained / squares_of_x),
        adjusted_r_squared=1 - unexplained / variance,
        elasticity=coefficient * mean_x / mean_y if mean_y else None,
    )
