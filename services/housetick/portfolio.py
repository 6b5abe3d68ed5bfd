"""The portfolio's Python functions, for pandas users. They run the same code as the commands and the services."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict, replace
from datetime import date
from functools import cached_property, partial
from os import PathLike
from pathlib import Path

import pandas as pd

from housetick.contracts.bridges import BridgeQuery
from housetick.contracts.choices import DateOrder, DecimalMark, IndexMethod, LoanFilter
from housetick.contracts.credit import Credit, ExplainedCredit, ScenarioCredit
from housetick.contracts.errors import InputError
from housetick.contracts.filters import Filters, say_if_none_passed
from housetick.contracts.periods import parse_day
from housetick.contracts.portfolio import SPLITS, ExplainedLoan, Movement, Valuation
from housetick.contracts.records import from_fields
from housetick.contracts.risk import Risk, Scenario, Shock, View, WhatIf
from housetick.contracts.slices import Groupings, LoanQuery, SliceQuery, Sorts
from housetick.contracts.trends import USUAL_MONTHS_BACK
from housetick.processors.portfolio.model.backtest import Grouping
from housetick.processors.portfolio.operations import backtest as backtest_operation
from housetick.processors.portfolio.operations import prices as prices_operation
from housetick.processors.portfolio.operations import sales_index as index_operation
from housetick.processors.portfolio.operations import value as value_operation
from housetick.processors.portfolio.operations.valued_book import ValuedBook
from housetick.readers.frames import (
    FileOrDictionary,
    FileOrFrame,
    FilesOrFrames,
    bridge_to_pandas,
    definitions_inputs,
    market_request,
    notes_as_warnings,
    point_to_rejects,
    slice_to_pandas,
    table_input,
    table_inputs,
    to_pandas,
)
from housetick.readers.tables.mapping import options_from
from housetick.readers.tapes.reading import Say
from housetick.readers.tapes.request import TapeRequest
from housetick.sales.local_series import monthly_table

__all__ = ["ValuedPortfolio", "backtest", "index", "prices", "value"]
__path__: list[str] = []
"""This lets the import paths that were published under this module be found. See contracts/old_paths.py."""


class ValuedPortfolio:
    """A book that `value` has valued. Ask it for its totals, its loans, its risk, its credit or how it has moved."""

    def __init__(self, valued: value_operation.ValuedTape) -> None:
        self._valued = valued
        self._book = valued.book
        self._tape = valued.tape
        self._widest = valued
        """The book with every column of the tape that has been asked about so far."""

    def _book_for(self, view: View, say: Say) -> ValuedBook:
        self._widest = self._widest.for_view(view, say)
        return self._widest.book

    @property
    def totals(self) -> Valuation:
        """The whole book's figures, with their splits."""
        return self._book.totals

    @cached_property
    def loans(self) -> pd.DataFrame:
        """A row for each loan, in the book's order, with the columns of `housetick value --out`."""
        return to_pandas(self._book.loans())

    def only(self, loans: LoanFilter | str) -> pd.DataFrame:
        """Return the rows of `loans` that are "due" a revaluation, or that a calibration has "referred" for one."""
        return to_pandas(self._book.loans(View(only=from_fields(LoanFilter, loans, "loans"))))

    @cached_property
    def rejects(self) -> pd.DataFrame:
        """The rows that `skip_bad_rows` left out, with their problems."""
        return to_pandas(self._tape.rejects)

    def split(self, by: str) -> pd.DataFrame:
        """Return the totals of each group. `by` is ltv_bands, regions, property_types, index_levels or unvalued."""
        if by not in SPLITS:
            raise InputError(f'There is no split "{by}". There are: {", ".join(SPLITS)}.')
        splits = getattr(self.totals, by)
        frame = pd.DataFrame([asdict(split) for split in splits], index=[split.name for split in splits])
        # With no groups, there are no columns either.
        return frame.drop(columns="name", errors="ignore")

    def slice(
        self,
        by: Groupings = (),
        *,
        measures: str | Sequence[str] = (),
        where: Filters = (),
        scenario: str | Scenario = "",
    ) -> pd.DataFrame:
        """Return measures of the loans that pass a filter, with a row for each group of up to three columns.

        A column is one of the tape's, by its heading, or one of `loans`. "ltv_pct:60,75,90" gives bands, and
        "Completed:year" periods. A filter is such as "Product = BTL". `scenario` is a name or a `Scenario`.
        """
        view = replace(_under(scenario), slice=SliceQuery.written(by=by, measures=measures, where=where))
        with notes_as_warnings() as say:
            return slice_to_pandas(self._book_for(view, say).slice(view), say)

    def saved_slice(self, name: str) -> pd.DataFrame:
        """Return what `slice` does, for a [slice.NAME] section of the `definitions`."""
        view = self._valued.saved_slice(name).view
        with notes_as_warnings() as say:
            return slice_to_pandas(self._book_for(view, say).slice(view), say)

    def select(
        self, where: Filters = (), *, sort: Sorts = (), top: int | None = None, scenario: str | Scenario = ""
    ) -> pd.DataFrame:
        """Return the rows of `loans` that pass a filter, or the `top` ones in some order, with the columns named."""
        view = replace(_under(scenario), loans=LoanQuery.written(where=where, sort=sort, top=top))
        return self._listed(view)

    def _listed(self, view: View, *, of_credit: bool = False) -> pd.DataFrame:
        with notes_as_warnings() as say:
            loans = self._valued.for_view(view, say).book.loans(view, of_credit=of_credit)
            say_if_none_passed(view.loans.where, loans=loans.height, say=say)
        return to_pandas(loans)

    def indexed_back(self, months: int = USUAL_MONTHS_BACK) -> pd.DataFrame:
        """Return these same loans at the house prices of so many months, which end with the as-at month.

        It is not what the book was in those months, and every row's `label` says so.
        """
        return pd.DataFrame(self._book.indexed_back(months).records())

    def explain(self, loan_id: str) -> ExplainedLoan:
        """Return one loan's figures, with their working."""
        return self._book.explain(str(loan_id))

    @property
    def risk(self) -> Risk:
        """The scenarios, limits and bands of the `definitions`, and the revaluations that are due."""
        return self._book.risk

    @cached_property
    def _credit(self) -> Credit:
        return self._book.credit()

    @property
    def credit(self) -> Credit:
        """The payments, the expected credit loss and the capital. Its `gaps` count what each leaves out."""
        credit = self._credit
        with notes_as_warnings() as say:
            for note in credit.notes:
                if note not in self.totals.notes:
                    say(note)
        return credit

    def credit_if(self, scenario: Scenario) -> ScenarioCredit:
        """Return the payments and the loss under a scenario that is not in the `definitions`."""
        with notes_as_warnings() as say:
            return self._book_for(View(supposing=scenario), say).credit(scenario).scenarios[-1]

    def credit_loans(
        self, where: Filters = (), *, sort: Sorts = (), top: int | None = None, scenario: str | Scenario = ""
    ) -> pd.DataFrame:
        """Return each loan's credit figures, with the columns of `housetick credit --out`, picked as `select` does."""
        view = replace(_under(scenario), loans=LoanQuery.written(where=where, sort=sort, top=top))
        return self._listed(view, of_credit=True)

    def explain_credit(self, loan_id: str) -> ExplainedCredit:
        """Return one loan's credit figures, with their working, and its loss year by year."""
        return self._book.explain_credit(str(loan_id))

    def what_if(
        self,
        scenario: str = "",
        *,
        shock_pct: float | None = None,
        path_pct: Sequence[float] | None = None,
        shocks: Sequence[Shock | Mapping[str, object]] | None = None,
        sale_discount_pct: float | None = None,
        sale_costs_pct: float | None = None,
        sale_costs: float | None = None,
        default_pct: float | None = None,
        default_multiple: float | None = None,
        possession_pct: float | None = None,
        weight_pct: float | None = None,
        portfolios: Sequence[str] | None = None,
    ) -> WhatIf:
        """Return each year of a scenario, and the whole valuation in the worst.

        Name a scenario of the `definitions`, or give the keys of one, which `housetick.client.Scenario` explains.
        Unless the keys say otherwise, prices do not move, a sale has no discount or costs, `default_multiple` is 1 and
        `possession_pct` is 100.
        """
        view = _view_of(
            scenario,
            shock_pct=shock_pct,
            path_pct=path_pct,
            shocks=shocks,
            sale_discount_pct=sale_discount_pct,
            sale_costs_pct=sale_costs_pct,
            sale_costs=sale_costs,
            default_pct=default_pct,
            default_multiple=default_multiple,
            possession_pct=possession_pct,
            weight_pct=weight_pct,
            portfolios=portfolios,
        )
        with notes_as_warnings() as say:
            return self._book_for(view, say).what_if(view)

    def stressed_loans(
        self,
        scenario: str = "",
        *,
        only: LoanFilter | str | None = None,
        shock_pct: float | None = None,
        path_pct: Sequence[float] | None = None,
        shocks: Sequence[Shock | Mapping[str, object]] | None = None,
        sale_discount_pct: float | None = None,
        sale_costs_pct: float | None = None,
        sale_costs: float | None = None,
        default_pct: float | None = None,
        default_multiple: float | None = None,
        possession_pct: float | None = None,
        weight_pct: float | None = None,
        portfolios: Sequence[str] | None = None,
    ) -> pd.DataFrame:
        """Return `loans` as they would be in a scenario's worst year, with their losses.

        The scenario is given as for `what_if`. With `only="due"`, keep the loans that would be due a revaluation.
        """
        view = _view_of(
            scenario,
            shock_pct=shock_pct,
            path_pct=path_pct,
            shocks=shocks,
            sale_discount_pct=sale_discount_pct,
            sale_costs_pct=sale_costs_pct,
            sale_costs=sale_costs,
            default_pct=default_pct,
            default_multiple=default_multiple,
            possession_pct=possession_pct,
            weight_pct=weight_pct,
            portfolios=portfolios,
        )
        if only:
            view = replace(view, only=from_fields(LoanFilter, only, "only"))
        with notes_as_warnings() as say:
            return to_pandas(self._valued.for_view(view, say).book.loans(view))

    def breaking_points(self) -> pd.DataFrame:
        """Return a row for each limit, with the falls in prices that would take it past amber and past red."""
        points = self._book.breaking_points()
        with notes_as_warnings() as say:
            for point in points:
                if point.note:
                    say(f'The breaking points of "{point.name}": {point.note}')
        return pd.DataFrame(points).drop(columns="note", errors="ignore")

    def since(self, earlier: "ValuedPortfolio") -> Movement:
        """Explain why the value has moved from that of an earlier book, index or month."""
        return self._book.since(earlier._book)

    def bridge(
        self,
        earlier: "ValuedPortfolio",
        *,
        by: str | None = None,
        measures: str | Sequence[str] = (),
        scenario: str = "",
    ) -> pd.DataFrame:
        """Explain why the balance, value, LTV, negative equity and expected loss have moved since an earlier valuation.

        There is a row for each measure, or for each measure of each group of the column `by`. The columns are
        `opening`, each step, and `closing`. `scenario` names the one for the expected loss, which is else weighted.
        """
        if not isinstance(earlier, ValuedPortfolio):
            raise InputError("earlier: give another result of housetick.value. Both books must be of mortgages.")
        query = BridgeQuery.written(by=by, measures=measures, scenario=scenario)
        view = View(slice=SliceQuery.written(by=by or ()))
        with notes_as_warnings() as say:
            closing = self._widest.for_view(view, say)
            return bridge_to_pandas(closing.bridge(earlier._book_for(view, say), query, say), say)

    def __repr__(self) -> str:
        totals = self.totals
        return (
            f"<ValuedPortfolio: {totals.loans:,} loans, indexed value {totals.indexed_value:,.2f} as at {totals.as_at}>"
        )


def _under(scenario: str | Scenario) -> View:
    return View(scenario=scenario) if isinstance(scenario, str) else View(supposing=scenario)


def _view_of(scenario: str, **keys: object) -> View:
    """Return the view of a named scenario, or of the one that the keys give. A key that is None was not given."""
    keys = {key: figure for key, figure in keys.items() if figure is not None}
    if scenario and keys:
        raise InputError("Name a scenario or give the keys of one, not both.")
    return View(scenario=scenario, supposing=from_fields(Scenario, keys))


def value(
    book: FileOrFrame,
    index: FilesOrFrames,
    geography: FilesOrFrames = (),
    *,
    as_at: str | None = None,
    shock_pct: float = 0.0,
    ltv_bands_pct: Sequence[float] | None = None,
    skip_bad_rows: bool = False,
    accept_doubtful: bool = False,
    date_order: DateOrder | str | None = None,
    decimal_mark: DecimalMark | str | None = None,
    mapping: FileOrDictionary | None = None,
    method: IndexMethod | str | None = None,
    definitions: FileOrDictionary | Sequence[FileOrDictionary] = (),
    portfolio: str | None = None,
    on: date | str | None = None,
    calibration: str | None = None,
    keep: str | Sequence[str] = (),
    cut_off: date | str | None = None,
) -> ValuedPortfolio:
    """Value a book. Each input is a path or a data frame; index files apply in order, as successive releases.

    `definitions` are TOML files, or dictionaries of what they would hold. Valuations are aged to the day `on`, or else
    to the as-at month. `calibration` adds error bands and referrals. It is "five-areas", which comes with housetick and
    which the method arac uses by default, or the name of one in the `definitions`. `keep` names the book's own
    columns that `loans` should have too, or is "all".

    For the credit figures, give Bank Rate's file in `index` too. Trackers follow its moves from the tape's `cut_off`,
    which defaults to the tape's own, up to the day `on`.

    Bad input raises InputError. What the command would say on standard error comes as a HousetickWarning.
    """
    tape = TapeRequest(
        book=table_input(book, "book"),
        options=options_from(mapping, date_order, decimal_mark, keep),
        skip_bad_rows=skip_bad_rows,
    )
    request = value_operation.ValueRequest(
        tape=tape,
        market=market_request(index=index, geography=geography, accept_doubtful=accept_doubtful),
        definitions=definitions_inputs(definitions),
        portfolio=portfolio,
        ltv_bands_pct=None if ltv_bands_pct is None else tuple(ltv_bands_pct),
        method=from_fields(IndexMethod, method, "method") if method else None,
        calibration=calibration,
        as_at=str(as_at) if as_at else None,  # It may be a pandas Period.
        on=parse_day(on) if on else None,
        cut_off=parse_day(cut_off) if cut_off else None,
        shock_pct=shock_pct,
    )
    with notes_as_warnings() as say:
        return ValuedPortfolio(value_operation.value(request, say, on_rejects=partial(point_to_rejects, say)))


def backtest(
    sales: FilesOrFrames,
    index: FilesOrFrames,
    geography: FilesOrFrames = (),
    *,
    split: str | None = None,
    skip_bad_rows: bool = False,
    accept_doubtful: bool = False,
    date_order: DateOrder | str | None = None,
    decimal_mark: DecimalMark | str | None = None,
    mapping: FileOrDictionary | None = None,
    method: IndexMethod | str | None = None,
    by: str | None = None,
    local: bool = False,
) -> pd.DataFrame:
    """Score indexed values against repeat sales. Each input is a path or a data frame.

    Return a row of scores for the plain rule. With `split`, there is also one for a calibration that is fitted before
    that month, and both are scored from that month on.

    With `local`, successive sales are scored a year at a time. There are then rows for the local index, and for that
    with the corrections for one home.

    With `by`, there is a row for each rule and group. It is region, area, outcode, index_level, years_held, type,
    first_sale or resale_year.
    """
    grouping = from_fields(Grouping, by, "by") if by else None
    request = backtest_operation.BacktestRequest(
        sales=table_inputs(sales, "sales"),
        market=market_request(index=index, geography=geography, accept_doubtful=accept_doubtful),
        options=options_from(mapping, date_order, decimal_mark),
        skip_bad_rows=skip_bad_rows,
        split=split,
        method=from_fields(IndexMethod, method or IndexMethod.UKHPI, "method"),
        local=local,
    )
    with notes_as_warnings() as say:
        result = backtest_operation.backtest(request, say)
    if grouping is None:
        return pd.DataFrame(result.scores()).set_index("name")
    by_rule = {rule: pd.DataFrame(result.scores_by(grouping, rule)).set_index("name") for rule in result.values}
    return pd.concat(by_rule, names=["rule", str(grouping)])


def prices(
    index: FilesOrFrames,
    geography: FilesOrFrames = (),
    *,
    areas: str | Sequence[str] = (),
    accept_doubtful: bool = False,
) -> pd.DataFrame:
    """Return the complete price series, with a row for each area, type and month. Each input is a path or a data frame.

    The column `source` says whether a price was published or filled, and the columns after it say from what. `areas`
    are codes or names, and the default is all of them.
    """
    request = market_request(index=index, geography=geography, accept_doubtful=accept_doubtful)
    with notes_as_warnings() as say:
        return to_pandas(prices_operation.prices(request, say, areas=[areas] if isinstance(areas, str) else areas))


def index(
    sales: FilesOrFrames,
    index: FilesOrFrames,
    geography: FilesOrFrames = (),
    *,
    places: str | Sequence[str] = (),
    save: str | PathLike[str] | None = None,
    skip_bad_rows: bool = False,
    accept_doubtful: bool = False,
    date_order: DateOrder | str | None = None,
    decimal_mark: DecimalMark | str | None = None,
    mapping: FileOrDictionary | None = None,
) -> pd.DataFrame:
    """Build ARAC's prices and the local repeat-sales index from sales. Each input is a path or a data frame.

    Return a row for each series and month. A local series has the UK HPI's price beside it, and its standard error.
    `places` are outcodes or postcode sectors, and leave out every other series. `save` names a Parquet file to write
    the whole index to, which can then be given as one of `index` to any function.
    """
    request = index_operation.IndexRequest(
        sales=table_inputs(sales, "sales"),
        market=market_request(index=index, geography=geography, accept_doubtful=accept_doubtful),
        options=options_from(mapping, date_order, decimal_mark),
        skip_bad_rows=skip_bad_rows,
        save=Path(save) if save else None,
    )
    with notes_as_warnings() as say:
        market = index_operation.build_index(request, say)
    return to_pandas(monthly_table(market, [places] if isinstance(places, str) else places))
