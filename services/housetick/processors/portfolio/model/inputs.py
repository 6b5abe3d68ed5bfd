"""Everything that a portfolio's figures depend on, apart from its loans."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date
from typing import Protocol, Self, TypeVar

import numpy as np

from housetick.books.block import Block
from housetick.books.dating import dating_notes
from housetick.books.indexing import IndexTable
from housetick.books.placing import placing_notes, placing_sums
from housetick.books.price_age import book_freshness
from housetick.books.sales_notes import HOW_TO_ADD_SALES, loans_without_local_series, method_notes
from housetick.books.sums import Sums
from housetick.contracts.choices import IndexMethod
from housetick.contracts.credit_settings import CreditSettings
from housetick.contracts.errors import NotFoundError
from housetick.contracts.loan_units import FIRST_YEAR
from housetick.contracts.market import Freshness, stale_notes
from housetick.contracts.own_columns import OwnColumn
from housetick.contracts.periods import Frequency
from housetick.contracts.portfolio import CALIBRATION, FIVE_AREAS, KIND, LIMIT, SCENARIO, PortfolioSettings, Valuation
from housetick.contracts.risk import Limit, Scenario, View
from housetick.market.market import Market
from housetick.market.sales_index import SalesIndex
from housetick.processors.portfolio.model.calibration import Calibration
from housetick.processors.portfolio.model.credit.inputs import CreditInputs
from housetick.processors.portfolio.model.kernel import LOANS, Due, Stress
from housetick.processors.portfolio.model.valuation import partial_sums, summarise

Record = TypeVar("Record")
ScenarioOrLimit = TypeVar("ScenarioOrLimit", Scenario, Limit)

_BINARY_ROUNDING = 1e-12
_WITHOUT_LOCAL_SERIES = "without local series"
_BEFORE_ANY_DAY = date(FIRST_YEAR, 1, 1)
_FROM_FIVE_AREAS = (
    "Error bands and referrals rest on repeat sales in five areas only: RG30, RG31, NG14, SW19 and EC2Y. "
    "Homes elsewhere may differ. `housetick backtest --save` fits a calibration on other sales."
)


class Definitions(Protocol):
    """The definitions in force, whether they come from the journal or from files."""

    def all(self, kind: str, record: type[Record]) -> dict[str, Record]:
        """Return the definitions of one kind, by name."""


@dataclass(frozen=True, slots=True, kw_only=True)
class ValuationInputs:
    """A portfolio's index table, settings, scenarios, limits and calibration."""

    portfolio: str
    table: IndexTable
    settings: PortfolioSettings
    scenarios: Mapping[str, Scenario]
    limits: Mapping[str, Limit]
    calibration: Calibration | None
    calibration_note: str
    """What a reader of the bands should know about the calibration. It is empty for a user's own."""
    own_columns: tuple[OwnColumn, ...]
    """The lender's own columns that the book has, which a filter may name."""
    clock_month: int | None
    """The month to which valuations are aged. With none, they are aged to the as-at month."""
    market: Market
    """This tells how old the prices are. The table's own market may be of an earlier day, or of earlier sales."""
    credit: CreditInputs

    @classmethod
    def of(
        cls,
        portfolio: str,
        *,
        definitions: Definitions,
        five_areas: Callable[[], Calibration],
        table_by: Callable[[IndexMethod], IndexTable],
        day: date | None,
        market: Market,
        own_columns: tuple[OwnColumn, ...],
        cut_off: date | None = None,
    ) -> Self:
        """Pick out the definitions that apply to a portfolio. Its settings say which method's table it needs.

        Valuations are aged to `day`. The loans' terms are counted from the market's day. If it has none, they are
        counted from the tape's `cut_off` or the end of the as-at month, whichever is later.
        """
        settings = definitions.all(KIND, PortfolioSettings).get(portfolio, PortfolioSettings())
        calibration = definitions.all(CALIBRATION, Calibration).get(settings.calibration_in_use)
        calibration_note = ""
        if calibration is None and settings.calibration_in_use == FIVE_AREAS:
            calibration = five_areas()
            calibration_note = _FROM_FIVE_AREAS
        table = table_by(settings.method)
        end_of_prices = Frequency.MONTHLY.last_day(table.as_at) if table.as_at else _BEFORE_ANY_DAY
        day_of_terms = market.day or max(end_of_prices, cut_off or _BEFORE_ANY_DAY)
        return cls(
            portfolio=portfolio,
            table=table,
            settings=settings,
            scenarios=_applying_to(portfolio, definitions.all(SCENARIO, Scenario)),
            limits=_applying_to(portfolio, definitions.all(LIMIT, Limit)),
            calibration=calibration,
            calibration_note=calibration_note,
            own_columns=own_columns,
            clock_month=Frequency.MONTHLY.ordinal(day) if day else None,
            market=market,
            credit=CreditInputs.of(settings.credit or CreditSettings(), market, day=day_of_terms),
        )

    @property
    def under_the_bands(self) -> object:
        """Everything besides the table that calibrated values depend on. Kept sums stand for as long as it does."""
        reads_the_sales = self.calibration is not None and self.calibration.home_corrections is not None
        return (self.calibration, self.market.sales_index if reads_the_sales else None)

    @property
    def weighted_scenarios(self) -> dict[str, Scenario]:
        return {name: scenario for name, scenario in self.scenarios.items() if scenario.weight_pct}

    @property
    def ages_at(self) -> int | None:
        """The month at which the age of a valuation is measured."""
        return self.clock_month or self.table.as_at

    @property
    def due(self) -> Due:
        """When a revaluation is due. A loan with no valuation always is, and a fall of exactly the setting is not."""
        months_allowed = math.ceil(self.settings.due_after_years * 12)
        return Due(
            month=max((self.ages_at or 0) - months_allowed, 0),
            factor=1 - self.settings.due_after_fall_pct / 100 - _BINARY_ROUNDING,
        )

    def thresholds_bp(self, scenario_name: str) -> list[int]:
        """Return the LTVs above which a scenario's limits count loans, in the order of the rows of its sums' `above`.

        With an empty name, they are those of the limits that have no scenario.
        """
        limits = (limit for limit in self.limits.values() if limit.scenario == scenario_name)
        return sorted({limit.edge_bp for limit in limits if not limit.is_summed_by_loan})

    def sums(self, block: Block, stress: Stress | None = None, *, thresholds_bp: Sequence[int] = ()) -> Sums:
        """Value some loans, and return their partial sums."""
        sums = partial_sums(block, self.table, self.settings, thresholds_bp=thresholds_bp, due=self.due, stress=stress)
        sums["placing"] = placing_sums(block.homes, self.table.geography)
        if self.table.method is IndexMethod.LOCAL:
            sums[_WITHOUT_LOCAL_SERIES] = np.array([loans_without_local_series(block, self.table)])
        return sums

    def valuation(self, sums: Sums, version: int) -> Valuation:
        """Turn the sums of the whole book into its valuation, with how fresh its prices are."""
        valuation = summarise(sums, self.settings, portfolio=self.portfolio, version=version, as_at=self.table.as_at)
        freshness = self._freshness(sums)
        return replace(valuation, freshness=freshness, notes=tuple(self._notes_on(sums, freshness)))

    def notes(self, sums: Sums) -> list[str]:
        """Return what a reader of any of the portfolio's figures should know about the data under them."""
        return self._notes_on(sums, self._freshness(sums))

    def _notes_on(self, sums: Sums, freshness: tuple[Freshness, ...]) -> list[str]:
        notes = [*dating_notes(self.table, self.market), *stale_notes(freshness)]
        method = self.table.method
        if method.follows_arac and not self.table.grid.has_nationwide:
            where = "throughout" if method is IndexMethod.ARAC else "in its place"
            notes.append(
                f"The method is {method}, but there is no Nationwide index, so the UK HPI is used {where}. "
                "Add Nationwide's seasonally adjusted regional file."
            )
        notes += placing_notes(sums["placing"], method)
        without_local_series = int(sums[_WITHOUT_LOCAL_SERIES][0]) if method is IndexMethod.LOCAL else 0
        notes += method_notes(method, self.market.sales_index, without_local_series=without_local_series)
        notes += _correction_notes(self.calibration, method, self.market.sales_index)
        if self.calibration_note:
            notes.append(self.calibration_note)
        if self.settings.calibration and not self.calibration:
            notes.append(f'There is no calibration "{self.settings.calibration}", so there are no bands.')
        return notes

    def scenario(self, view: View) -> Scenario | None:
        """Return the scenario that a view names or supposes, if it has one."""
        if not view.scenario:
            return view.supposing
        if view.scenario not in self.scenarios:
            raise NotFoundError.among(SCENARIO, view.scenario, self.scenarios)
        return self.scenarios[view.scenario]

    def _freshness(self, sums: Sums) -> tuple[Freshness, ...]:
        loans_by_region = sums["regions"][:, LOANS]
        return book_freshness(loans_by_region, self.table, self.market)


def _applying_to(portfolio: str, definitions: Mapping[str, ScenarioOrLimit]) -> dict[str, ScenarioOrLimit]:
    """Keep the definitions that name the portfolio, and those that name none and so are for all."""
    return {
        name: definition
        for name, definition in definitions.items()
        if not definition.portfolios or portfolio in definition.portfolios
    }


def _correction_notes(calibration: Calibration | None, method: IndexMethod, sales_index: SalesIndex) -> list[str]:
    """Say if a calibration's corrections for one home are used otherwise than as they were fitted."""
    if calibration is None or calibration.home_corrections is None:
        return []
    notes = []
    if not sales_index.postcodes.height:
        notes.append(f"There are no sales, so no home can be compared with its neighbours. {HOW_TO_ADD_SALES}")
    if method is not IndexMethod.LOCAL:
        notes.append(
            f"The calibration was fitted to the local index, and the method is {method}. Use the method local."
        )
    return notes
