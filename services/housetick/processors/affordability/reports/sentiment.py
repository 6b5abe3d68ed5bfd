"""Printing the comparison of an area's indices with buying sentiment."""

from housetick.contracts.affordability import Sentiment, SentimentFit, SentimentYear
from housetick.reports.records import show_record
from housetick.reports.terminal import show, show_table


def show_sentiment(sentiment: Sentiment, *, as_json: bool, live: bool) -> None:
    """Print the fits, and then the yearly figures behind them. `live` says to show the version."""
    if as_json:
        show_record(sentiment, live=live)
        return
    subject = ", ".join(part for part in (sentiment.name, sentiment.area_name) if part)
    version = f" (version {sentiment.version})" if live else ""
    show(f"{subject}: {sentiment.series} = constant + coefficient x index{version}\n")
    headings = ["index", "years", "constant", "t", "coefficient", "t", "adjusted R2", "elasticity"]
    show_table(headings, map(_row_of_fit, sentiment.fits))
    headings = ["year", "stale inputs", "periods", "sentiment", "DHAI", "HAI", "HOI"]
    show_table(headings, map(_row_of_year, sentiment.years), text_columns=2)
    for fit in sentiment.fits:
        if fit.undefined:
            show(f"There is no fit for the {fit.index.upper()}. {fit.undefined}")


def _row_of_fit(fit: SentimentFit) -> tuple[object, ...]:
    return (
        fit.index.upper(),
        fit.years,
        _rounded(fit.constant, places=2),
        _rounded(fit.constant_t, places=2),
        _rounded(fit.coefficient, places=3),
        _rounded(fit.coefficient_t, places=2),
        _rounded(fit.adjusted_r_squared, places=2),
        _rounded(fit.elasticity, places=2),
    )


def _row_of_year(year: SentimentYear) -> tuple[object, ...]:
    figures = (year.sentiment, year.dhai, year.hai, year.hoi_pct)
    return year.year, ", ".join(year.stale), year.periods, *(_rounded(figure, places=1) for figure in figures)


def _rounded(figure: float | None, *, places: int) -> str:
    return "-" if figure is None else f"{figure:.{places}f}"
