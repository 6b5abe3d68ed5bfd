"""Everything that a portfolio is measured against, apart from its loans."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from datetime import date
from typing import Any, Protocol, Self, TypeVar

import numpy as np
from numpy.typing import NDArray

from housetick.books.block import Block
from housetick.books.indexing import IndexTable
from housetick.books.price_age import book_freshness
from housetick.books.sums import Sums
from housetick.contracts.choices import IndexMethod
from housetick.contracts.errors import NotFoundError
from housetick.contracts.market import Freshness, stale_notes
from housetick.contracts.periods import Frequency, parse_month
from housetick.contracts.portfolio import CALIBRATION, KIND, LIMIT, SCENARIO, PortfolioSettings, Valuation
from housetick.contracts.risk import Limit, Scenario, View
from housetick.market.market import Market
from housetick.processors.portfolio.model.calibration import Calibration
from housetick.processors.portfolio.model.kernel import LOANS, Due, Stress
from housetick.processors.portfolio.model.valuation import partial_sums, summarise

T = TypeVar("T")
BAND_FIELDS = ("calibrated_value", "low_95", "low_68", "high_68", "high_95")
_BANDS_RELIABLE_FROM = parse_month("2000-01")


class Definitions(Protocol):
    def all(self, kind: str, record: type[T]) -> dict[str, T]: ...


@dataclass(frozen=True, slots=True)
class Desk:
    portfolio: str
    table: IndexTable
    settings: PortfolioSettings = PortfolioSettings()
    scenarios: Mapping[str, Scenario] = field(default_factory=dict)
    limits: Mapping[str, Limit] = field(default_factory=dict)
    calibration: Calibration | None = None
    month: int | None = None
    """That to which valuations are aged, if not the as-at month."""
    market: Market = field(default_factory=Market, compare=False)
    """For judging how old the prices are. The table's own may be of an earlier day. No sum depends on it."""

    @classmethod
    def of(
        cls,
        portfolio: str,
        defined: Definitions,
        table_by: Callable[[IndexMethod], IndexTable],
        day: date | None,
        market: Market,
    ) -> Self:
        settings = defined.all(KIND, PortfolioSettings).get(portfolio, PortfolioSettings())
        scenarios, limits = defined.all(SCENARIO, Scenario), defined.all(LIMIT, Limit)
        return cls(
            portfolio=portfolio,
            table=table_by(settings.method),
            settings=settings,
            scenarios={name: each for name, each in scenarios.items() if portfolio in (each.portfolios or [portfolio])},
            limits={name: each for name, each in limits.items() if portfolio in (each.portfolios or [portfolio])},
            calibration=defined.all(CALIBRATION, Calibration).get(settings.calibration),
            month=Frequency.MONTHLY.ordinal(day) if day else None,
            market=market,
        )

    @property
    def ages_at(self) -> int | None:
        return self.month or self.table.as_at

    @property
    def due(self) -> Due:
        """A loan with no valuation is always due. A fall of exactly the setting is not."""
        oldest = max((self.ages_at or 0) - math.ceil(self.settings.due_after_years * 12), 0)
        return Due(oldest, 1 - self.settings.due_after_fall_pct / 100 - 1e-12)

    @property
    def thresholds_bp(self) -> list[int]:
        return sorted({limit.edge_bp for limit in self.limits.values()})

    def sums(self, block: Block, stress: Stress | None = None) -> Sums:
        return partial_sums(block, self.table, self.settings, self.thresholds_bp, self.due, stress)

    def valuation(self, sums: Sums, version: int) -> Valuation:
        valuation = summarise(sums, self.settings, self.portfolio, version, self.table.as_at)
        return replace(valuation, freshness=self.freshness(sums), notes=tuple(self.notes(sums)))

    def freshness(self, sums: Sums) -> tuple[Freshness, ...]:
        return book_freshness(sums["regions"][:, LOANS], self.table, self.market)

    def notes(self, sums: Sums) -> list[str]:
        """What a reader of any of the portfolio's figures should know about the prices under them."""
        notes = stale_notes(self.freshness(sums))
        if self.table.method is IndexMethod.ARAC and not self.table.grid.has_nationwide:
            notes.append(
                "The method is arac, but there is no Nationwide index, so the UK HPI is used throughout. "
                "Add Nationwide's seasonally adjusted regional file."
            )
        return notes

    def scenario(self, view: View) -> Scenario | None:
        if view.scenario and view.scenario not in self.scenarios:
            raise NotFoundError.among(SCENARIO, view.scenario, self.scenarios)
        return self.scenarios[view.scenario] if view.scenario else view.supposing

    def bands(self, homes: Block) -> dict[str, NDArray[Any]]:
        """For each home: BAND_FIELDS, in pence; `bands_doubtful`; and `referred`."""
        if (calibration := self.calibration) is None:
            return {}
        geography, months = self.table.geography, homes.column("month").astype(np.int64)
        areas, positions = homes.places.located(geography)
        scales = calibration.scales_in((area, geography.region(area)) for area in areas)
        found = calibration.applied(
            homes.indexed(self.table).values.astype(np.float64),
            homes.optional("new_build", False),
            np.abs((self.table.as_at or 0) - months) / 12,
            scales[positions[homes.column("place")], homes.column("property_type")],
        ).round()
        secured = homes.column("balance") + homes.optional("prior_charges", 0)
        low = found[1 if self.settings.refer_band == 95 else 2] * homes.optional("share", 1.0)
        referred = (low > 0) & (secured * 100 > low * self.settings.refer_ltv_pct)
        return {
            **dict(zip(BAND_FIELDS, found, strict=True)),
            "bands_doubtful": months < _BANDS_RELIABLE_FROM,
            "referred": referred,
        }
