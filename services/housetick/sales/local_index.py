"""The local repeat-sales index of some outcodes, and the prices of their postcodes. Each outcode is fitted apart."""

from contextlib import AbstractContextManager
from dataclasses import dataclass, replace

import numpy as np
import polars as pl
from threadpoolctl import threadpool_limits

from housetick.books.indexing import IndexTable
from housetick.books.prices import ALL_TYPES
from housetick.contracts.choices import Feed, Status
from housetick.contracts.market import Measure
from housetick.contracts.periods import Frequency
from housetick.market.house_prices import PROPERTY_TYPES, type_name
from housetick.market.panel import Floats, Ints
from housetick.market.sales_index import BASE, ERROR, POSTCODE_COLUMNS, RELATIVE, SalesIndex, local_series, years_at
from housetick.market.series import STATUSES, Series
from housetick.sales.histories import Histories, histories
from housetick.sales.postcode_prices import postcode_prices
from housetick.sales.walks import Resales, WalkSettings, fit_walks

_TYPES = len(PROPERTY_TYPES)
_DECIMALS = 3
"""Figures are rounded, so that a machine whose arithmetic differs in the last bits still publishes the same."""


def local_index(sales: pl.DataFrame, table: IndexTable, *, last_month: int, settings: WalkSettings) -> SalesIndex:
    """Fit each outcode that has a resale. Sales after `last_month`, which the UK HPI must reach, are not looked at."""
    all_series: list[Series] = []
    postcodes = [pl.DataFrame(schema=POSTCODE_COLUMNS)]
    for its_sales in histories(sales, table, last_month=last_month):
        if not np.isnan(its_sales.excess).all():
            outcode = _Outcode(its_sales, settings)
            all_series += outcode.series()
            postcodes.append(postcode_prices(outcode.with_local_growth(last_month), last_month))
    return SalesIndex(series={series.name: series for series in all_series}, postcodes=pl.concat(postcodes))


def one_blas_thread() -> AbstractContextManager[object]:
    """Fit within this. BLAS would share each small system among its own threads, which is four times as slow."""
    limits: AbstractContextManager[object] = threadpool_limits(limits=1, user_api="blas")
    return limits


@dataclass(frozen=True, slots=True, kw_only=True)
class _Published:
    """A place and a type that has a series, and the cells that it covers."""

    place: str
    type_row: int
    cells: Ints


class _Outcode:
    """One outcode's sales, and the walks that are fitted to them. Its cells are numbered by sector and then by type."""

    def __init__(self, sales: Histories, settings: WalkSettings) -> None:
        self._sales = sales
        self._name = sales.outcode
        digits = np.flatnonzero(np.bincount(sales.sector_digits))
        self._sectors = [f"{sales.outcode} {digit}" for digit in digits]
        self._cell_count = len(self._sectors) * _TYPES
        self._cells = np.searchsorted(digits, sales.sector_digits) * _TYPES + sales.types
        self._months = sales.months
        self._resale_months = sales.resale_months
        self._is_a_pair = ~np.isnan(sales.excess)
        self._first_year = int(self._months.min()) // 12
        self._years = int(self._months.max()) // 12 - self._first_year + 1
        self._sales_by_cell = self._counted(self._cells, self._months)

        self._published = self._places_and_types()
        mixes = np.array([self._mix_of(published.cells) for published in self._published])
        # The cells of homes whose type is not known are usually empty, and in no mix.
        fitted_cells = np.flatnonzero(mixes.any(axis=0))
        pairs = self._is_a_pair
        resales = Resales(
            cells=np.searchsorted(fitted_cells, self._cells[pairs]),
            bought=years_at(self._months[pairs]) - self._first_year,
            sold=years_at(self._resale_months[pairs]) - self._first_year,
            new_build=sales.new_build[pairs],
            excess=sales.excess[pairs],
        )
        sector_of_cell, type_of_cell = np.divmod(fitted_cells, _TYPES)
        fitted = fit_walks(
            resales,
            sector_of_cell=sector_of_cell,
            type_of_cell=type_of_cell,
            years=self._years,
            mixes=mixes[:, fitted_cells],
            settings=settings,
        )
        self._paths = _from_zero(fitted.paths)
        self._standard_errors = _from_zero(fitted.standard_errors)

    def _places_and_types(self) -> list[_Published]:
        """List the sectors' series in the order of their cells, and then the outcode's."""
        cells = np.arange(self._cell_count).reshape(-1, _TYPES)
        cells_by_place = {sector: cells[[row]] for row, sector in enumerate(self._sectors)} | {self._name: cells}
        return [
            _Published(place=place, type_row=row, cells=its_cells.ravel() if row == ALL_TYPES else its_cells[:, row])
            for place, its_cells in cells_by_place.items()
            for row in range(_TYPES)
        ]

    def _mix_of(self, cells: Ints) -> Floats:
        """Give each of some cells its share of their sales. If they have none, they share equally."""
        sales = self._sales_by_cell[cells].sum(axis=1)
        mix = np.zeros(self._cell_count)
        mix[cells] = sales if sales.any() else 1
        return np.asarray(mix / mix.sum())

    def _counted(self, cells: Ints, months: Ints) -> Floats:
        """Count some sales by cell and year."""
        positions = cells * self._years + months // 12 - self._first_year
        counts = np.bincount(positions, minlength=self._cell_count * self._years)
        return counts.reshape(-1, self._years).astype(np.float64)

    def series(self) -> list[Series]:
        """Return the relative index of each place and type, and its standard error. Each starts a year early."""
        resales_by_cell = self._counted(self._cells[self._is_a_pair], self._resale_months[self._is_a_pair])
        periods = np.arange(self._first_year - 1, self._first_year + self._years)
        statuses = np.full(len(periods), STATUSES.index(Status.FIRM), dtype=np.uint8)
        statuses[-1] = STATUSES.index(Status.PROVISIONAL)

        def yearly(published: _Published, *, ending: str, measure: Measure, values: Floats, counts: Floats) -> Series:
            property_type = PROPERTY_TYPES[published.type_row]
            return Series(
                name=local_series(published.place, property_type) + ending,
                title=f"{published.place}, {type_name(property_type)}",
                feed=Feed.SALES_INDEX,
                frequency=Frequency.YEARLY,
                measure=measure,
                periods=periods,
                values=values,
                volumes=np.concatenate([[np.nan], counts[published.cells].sum(axis=0)]),
                statuses=statuses,
            )

        levels = (BASE * np.exp(self._paths)).round(_DECIMALS)
        errors_pct = (100 * self._standard_errors).round(_DECIMALS)
        all_series = []
        for published, level, error_pct in zip(self._published, levels, errors_pct, strict=True):
            all_series += [
                yearly(published, ending=RELATIVE, measure=Measure.LEVEL, values=level, counts=self._sales_by_cell),
                yearly(published, ending=ERROR, measure=Measure.RATE, values=error_pct, counts=resales_by_cell),
            ]
        return all_series

    def with_local_growth(self, last_month: int) -> Histories:
        """Return the sales, with the local index's growth taken out of `excess` and put into `to_last_month`."""
        sales = self._sales
        at_sale = self._path_at(self._months)
        return replace(
            sales,
            excess=sales.excess - (self._path_at(self._resale_months) - at_sale),
            to_last_month=sales.to_last_month + (self._path_at(np.full(len(at_sale), last_month)) - at_sale),
        )

    def _path_at(self, months: Ints) -> Floats:
        """Return the path that each sale's home follows, at a month for each."""
        times = np.minimum(years_at(months) - self._first_year, self._years)
        whole_years = times.astype(np.int64).clip(max=self._years - 1)
        positions = self._cells * (self._years + 1) + whole_years
        at_start = self._paths.take(positions)
        return np.asarray(at_start + (self._paths.take(positions + 1) - at_start) * (times - whole_years))


def _from_zero(by_year: Floats) -> Floats:
    return np.column_stack([np.zeros(len(by_year)), by_year])
