"""The numbers in the rules for payments, stages and risk weights. docs/credit.md says how each is used."""

from dataclasses import dataclass
from itertools import pairwise
from typing import Annotated

from pydantic import Field

from housetick.contracts.records import Given, Share

BANK_RATE = "boe/bank-rate"

_Weight = Annotated[float, Field(ge=0, le=1250)]
_Level = Annotated[float, Field(gt=0, le=1000)]
_Days = Annotated[int, Field(ge=0, le=36_500)]
_Years = Annotated[int, Field(ge=1, le=30)]
_Fall = Annotated[float, Field(gt=0, lt=100)]


@dataclass(frozen=True, slots=True, kw_only=True)
class CreditSettings(Given):
    """The section [portfolio.NAME.credit]. The defaults have the shape of IFRS 9, SS13/16 and the PRA's Basel 3.1."""

    # Rates. A loan's rate follows the moves in `reference_series`: a tracker's in full, and the others by these shares.
    reference_series: Annotated[str, Field(min_length=1)] = BANK_RATE
    variable_pass_on_pct: Annotated[float, Field(ge=0, le=500)] = 100
    revert_pass_on_pct: Annotated[float, Field(ge=0, le=500)] = 0
    after_fix_series: str = ""

    # Interest cover.
    cover_least_rate_pct: Share = 5.5
    cover_stress_points: Share = 2
    cover_long_fix_years: _Years = 5
    cover_short_pct: _Level = 125

    # Stages.
    stage_2_days: _Days = 30
    stage_2_multiple: _Level = 2
    stage_2_points: Share = 0.5
    stage_3_days: _Days = 90

    # Risk weights.
    secured_share_pct: Share = 55
    secured_weight_pct: _Weight = 20
    unsecured_weight_pct: _Weight = 75
    dependent_bands_pct: Annotated[tuple[_Level, ...], Field(max_length=50)] = (50, 60, 70, 80, 90, 100)
    dependent_weights_pct: tuple[_Weight, ...] = (30, 35, 40, 50, 60, 75, 105)
    junior_multiple: Annotated[float, Field(ge=1, le=10)] = 1.25
    junior_above_ltv_pct: _Level = 50
    defaulted_weight_pct: _Weight = 100
    defaulted_dependent_weight_pct: _Weight = 150
    provisioned_pct: Share = 20
    old_secured_share_pct: Share = 80
    old_secured_weight_pct: _Weight = 35
    old_unsecured_weight_pct: _Weight = 75
    capital_pct: Share = 8

    # The regulatory value.
    revalue_fall_pct: _Fall = 10
    revalue_years: _Years = 5
    large_loan: Annotated[float, Field(ge=0, le=1e12)] = 2_600_000
    large_loan_years: _Years = 3
    index_supplies_value: bool = True
    index_may_raise_value: bool = False
    further_falls_pct: Annotated[tuple[_Fall, ...], Field(max_length=10)] = (1, 5, 10)

    def __post_init__(self) -> None:
        if any(lower >= higher for lower, higher in pairwise(self.dependent_bands_pct)):
            raise ValueError("dependent_bands_pct: the edges must rise")
        if len(self.dependent_weights_pct) != len(self.dependent_bands_pct) + 1:
            raise ValueError("dependent_weights_pct: give one weight for each band's edge, and one for above the last")
        if len(set(self.further_falls_pct)) < len(self.further_falls_pct):
            raise ValueError("further_falls_pct: give each fall once")
        if self.stage_2_days >= self.stage_3_days:
            raise ValueError("stage_2_days must be below stage_3_days")
        if self.index_may_raise_value and not self.index_supplies_value:
            raise ValueError("index_may_raise_value needs index_supplies_value")

    @property
    def series_named(self) -> list[str]:
        """The series of interest rates that the payments follow."""
        return list(dict.fromkeys(filter(None, (self.reference_series, self.after_fix_series))))
