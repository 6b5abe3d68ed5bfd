"""What the portfolio service is told and what it answers. Each field has the same name in Avro and protobuf."""

from dataclasses import dataclass
from datetime import date
from itertools import pairwise
from typing import Annotated, Literal

from pydantic import Field

from housetick.contracts.avro_names import stored_as
from housetick.contracts.choices import IndexMethod
from housetick.contracts.credit_settings import CreditSettings
from housetick.contracts.errors import InputError
from housetick.contracts.loans import Working
from housetick.contracts.market import Freshness
from housetick.contracts.own_columns import OwnValue
from housetick.contracts.records import STORED_ONLY_IF_SET, Given, Share

KIND = "portfolio"
"""The name of the processor, and of the kind of definition that holds a portfolio's settings."""

# These are the portfolio's other kinds of definition.
SCENARIO = "scenario"
LIMIT = "limit"
CALIBRATION = "calibration"

FIVE_AREAS = "five-areas"
"""The name of the calibration that comes with housetick. A user's own of the same name takes its place."""

_MOST_BANDS = 50
_HIGHEST_EDGE_PCT = 1000
_BINARY_ROUNDING = 1e-9


@dataclass(frozen=True, slots=True)
class PortfolioSettings(Given):
    """How one portfolio is indexed and banded, and when its homes need a proper valuation.

    `ltv_bands_pct` are upper edges, and an edge belongs to the band below it. A revaluation is due after
    `due_after_years`, or after an indexed fall of more than `due_after_fall_pct`. With a `calibration`, a home is
    referred if its LTV would be above `refer_ltv_pct` at the low edge of its `refer_band`. The method arac has
    the calibration "five-areas" unless another is named. `credit` has the numbers in the rules for credit figures.
    """

    ltv_bands_pct: tuple[float, ...] = (50, 60, 70, 75, 80, 90, 95, 100)
    method: IndexMethod = IndexMethod.UKHPI
    due_after_years: Annotated[float, Field(gt=0, le=200)] = 3
    due_after_fall_pct: Share = 10
    calibration: str = ""
    refer_ltv_pct: Annotated[float, Field(gt=0, le=1000)] = 90
    refer_band: Literal[68, 95] = 68
    credit: Annotated[CreditSettings | None, STORED_ONLY_IF_SET] = None

    def __post_init__(self) -> None:
        edges = self.ltv_bands_pct
        rising = all(lower < higher for lower, higher in pairwise(edges))
        if not (0 < len(edges) <= _MOST_BANDS and rising and all(_is_a_sound_edge(edge) for edge in edges)):
            raise InputError(
                f"LTV bands need 1 to {_MOST_BANDS} rising upper edges, above 0 and at most {_HIGHEST_EDGE_PCT}, "
                "to two decimals."
            )

    @property
    def calibration_in_use(self) -> str:
        """The name of the calibration that gives the error bands. It is empty if there are to be none."""
        if not self.calibration and self.method.follows_arac:
            return FIVE_AREAS
        return self.calibration

    @property
    def edges_bp(self) -> tuple[int, ...]:
        """The bands' upper edges, in basis points."""
        return tuple(round(edge * 100) for edge in self.ltv_bands_pct)

    @property
    def band_names(self) -> list[str]:
        """The name of each band. There is one more band than there are edges."""
        edges = [f"{edge:g}" for edge in self.ltv_bands_pct]
        return [
            f"up to {edges[0]}%",
            *(f"{low} to {high}%" for low, high in pairwise(edges)),
            f"over {edges[-1]}%",
        ]


def _is_a_sound_edge(edge_pct: float) -> bool:
    """An edge must be in range, and a whole number of basis points."""
    return 0 < edge_pct <= _HIGHEST_EDGE_PCT and abs(edge_pct - round(edge_pct, 2)) < _BINARY_ROUNDING


@stored_as("Split")
@dataclass(frozen=True, slots=True)
class Split:
    """The totals of some of a portfolio's loans, such as those in one region. Money is in pounds."""

    name: str
    loans: int
    balance: float
    indexed_value: float
    weighted_ltv_pct: float | None
    negative_equity_loans: int
    shortfall: float


@stored_as("Valuation")
@dataclass(frozen=True, slots=True)
class Valuation:
    """A portfolio's totals at one version. Money is in pounds.

    The numbers of loans and the balances count every loan. The values and the LTVs count those that have a value.
    `valuation` is the sum of the homes' last real valuations. `aggregate_ltv_pct` is all that is secured on the homes
    over all that the borrowers own of them, and `shortfall` is by how much the loans in negative equity are uncovered.
    """

    portfolio: str
    version: int
    model_revision: int
    as_at: str | None
    loans: int
    balance: float
    valuation: float
    indexed_value: float
    weighted_ltv_pct: float | None
    aggregate_ltv_pct: float | None
    negative_equity_loans: int
    negative_equity_balance: float
    shortfall: float
    unvalued_loans: int
    unvalued_balance: float
    ltv_bands: tuple[Split, ...]
    regions: tuple[Split, ...]
    property_types: tuple[Split, ...]
    index_levels: tuple[Split, ...]
    unvalued: tuple[Split, ...]
    freshness: tuple[Freshness, ...] = ()
    notes: tuple[str, ...] = ()


SPLITS = ("ltv_bands", "regions", "property_types", "index_levels", "unvalued")
"""The fields of a Valuation that each divide its loans into groups."""


@dataclass(frozen=True, slots=True)
class LoanValue:
    """One loan's figures. Money is in pounds.

    `index_level` is the fallback level that was used, or the reason why there is no value.
    The value and the LTV are the home's: `secured` is all lending on it, and `share_pct` how much the borrower owns.
    `due` is "no", or the reason why a revaluation is due. The two losses need a scenario. The bands need a
    calibration, which `calibration` names. `postcode_check` is known, sector_known, unknown_postcode, unknown_sector or
    not_checked. `own` has a value for each of the lender's own columns that the book keeps.
    """

    loan_id: str
    index_area: str | None
    indexed_value: float | None
    ltv_pct: float | None
    index_level: str
    index_type: str | None
    balance: float
    valuation: float | None
    valuation_date: date | None
    postcode: str | None
    property_type: str
    region: str
    home_id: str | None = None
    secured: float | None = None
    share_pct: float = 100.0
    due: str = "no"
    calibrated_value: float | None = None
    low_95: float | None = None
    low_68: float | None = None
    high_68: float | None = None
    high_95: float | None = None
    bands_doubtful: bool | None = None
    referred: bool | None = None
    sale_shortfall: float | None = None
    expected_loss: float | None = None
    calibration: str | None = None
    postcode_check: str = "not_checked"
    own: tuple[OwnValue, ...] = ()


@dataclass(frozen=True, slots=True)
class ExplainedLoan:
    """One loan's figures, with the working that leads to them. A result from files has the version 0."""

    loan: LoanValue
    working: Working
    version: int = 0


@dataclass(frozen=True, slots=True)
class Source:
    """Something that a result rests on: a book, a release or a definition."""

    version: int
    kind: str
    name: str
    sha256: str = ""
    written_at: str = ""


@dataclass(frozen=True, slots=True)
class Migration:
    """Loans that went from one LTV band to another. Besides bands there are new, redeemed and unvalued."""

    before: str
    after: str
    loans: int
    balance: float


@dataclass(frozen=True, slots=True)
class Movement:
    """Why the indexed value moved. The seven parts that MOVEMENT_PARTS names add up to `change`."""

    portfolio: str
    from_version: int
    version: int
    from_as_at: str | None
    as_at: str | None
    opening_value: float
    closing_value: float
    change: float
    re_referencing: float
    revisions: float
    new_months: float
    series_changes: float
    new_loans: float
    redeemed_loans: float
    revalued_loans: float
    migrations: tuple[Migration, ...]


MOVEMENT_PARTS = (
    "re_referencing",
    "revisions",
    "new_months",
    "series_changes",
    "new_loans",
    "redeemed_loans",
    "revalued_loans",
)
"""The fields of a Movement that add up to its `change`, in the order in which they are shown."""
