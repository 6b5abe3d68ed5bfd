"""The few figures that stand for a whole book, picked from its results. Where a result has none, there is none."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import date

from housetick.contracts.choices import BookKind
from housetick.contracts.nneg import Guarantees
from housetick.contracts.portfolio import Valuation
from housetick.contracts.risk import EXPECTED_LOSS, Light, Risk
from housetick.contracts.slices import MeasureHeading, MeasureUnit, SliceFigure
from housetick.contracts.trends import IndexedBackRow

_OF_ANY_BOOK = (
    MeasureHeading(name="loans", label="Loans", unit=MeasureUnit.COUNT),
    MeasureHeading(name="balance", label="Balance", unit=MeasureUnit.POUNDS),
    MeasureHeading(name="indexed_value", label="Indexed value", unit=MeasureUnit.POUNDS),
)
_OF_A_VALUATION = (
    *_OF_ANY_BOOK,
    MeasureHeading(name="weighted_ltv_pct", label="Weighted LTV", unit=MeasureUnit.PERCENT),
    MeasureHeading(name="negative_equity_loans", label="Loans in negative equity", unit=MeasureUnit.COUNT),
    MeasureHeading(name="negative_equity_balance", label="Balance in negative equity", unit=MeasureUnit.POUNDS),
)
_OF_RISK = (
    MeasureHeading(name=EXPECTED_LOSS, label="Expected loss", unit=MeasureUnit.POUNDS),
    MeasureHeading(name="limits_in_breach", label="Limits in breach", unit=MeasureUnit.COUNT),
)
_OF_GUARANTEES = (
    *_OF_ANY_BOOK,
    MeasureHeading(name="guarantee_cost", label="Cost of the guarantee", unit=MeasureUnit.POUNDS),
    MeasureHeading(name="loan_value", label="Value of the loans", unit=MeasureUnit.POUNDS),
)

TREND_MEASURES = {BookKind.MORTGAGE: (*_OF_A_VALUATION, *_OF_RISK), BookKind.EQUITY_RELEASE: _OF_GUARANTEES}
INDEXED_BACK_MEASURES = {BookKind.MORTGAGE: _OF_A_VALUATION, BookKind.EQUITY_RELEASE: _OF_GUARANTEES}


@dataclass(frozen=True, slots=True, kw_only=True)
class Headlines:
    """A book's figures at one time, by the name of each measure that has one, and why any is missing or partial."""

    by_name: Mapping[str, float | None] = field(default_factory=dict)
    as_at: str | None = None
    priced_on: date | None = None
    model_revision: int | None = None
    notes: tuple[str, ...] = ()

    @classmethod
    def of_valuation(cls, valuation: Valuation) -> "Headlines":
        by_name: dict[str, float | None] = {"loans": valuation.loans, "balance": valuation.balance}
        if valuation.unvalued_loans < valuation.loans:
            by_name |= {
                "indexed_value": valuation.indexed_value,
                "weighted_ltv_pct": valuation.weighted_ltv_pct,
                "negative_equity_loans": valuation.negative_equity_loans,
                "negative_equity_balance": valuation.negative_equity_balance,
            }
        return cls(
            by_name=by_name,
            as_at=valuation.as_at,
            model_revision=valuation.model_revision,
            notes=_left_out(valuation.unvalued_loans, valuation.unvalued_balance, lacking="value"),
        )

    def with_risk(self, risk: Risk) -> "Headlines":
        """Add the figures of a valuation's risk. A limit is in breach if it is amber or red."""
        if "indexed_value" not in self.by_name:
            return self
        breaches = sum(limit.status is not Light.GREEN for limit in risk.limits) if risk.limits else None
        return replace(self, by_name={**self.by_name, EXPECTED_LOSS: risk.expected_loss, "limits_in_breach": breaches})

    @classmethod
    def of_guarantees(cls, guarantees: Guarantees) -> "Headlines":
        by_name: dict[str, float | None] = {"loans": guarantees.loans, "balance": guarantees.balance}
        if guarantees.unpriced_loans < guarantees.loans:
            by_name |= {
                "indexed_value": guarantees.indexed_value,
                "guarantee_cost": guarantees.guarantee_cost,
                "loan_value": guarantees.loan_value,
            }
        return cls(
            by_name=by_name,
            as_at=guarantees.as_at,
            priced_on=guarantees.footing.day,
            model_revision=guarantees.footing.model_revision,
            notes=_left_out(guarantees.unpriced_loans, guarantees.unpriced_balance, lacking="price"),
        )

    @classmethod
    def missing(cls, cause: object) -> "Headlines":
        """Return no figures at all, with the cause."""
        return cls(notes=(f"There are no figures. {cause}",))

    def figures(self, measures: Sequence[MeasureHeading]) -> tuple[SliceFigure, ...]:
        return tuple(SliceFigure(value=self.by_name.get(measure.name)) for measure in measures)

    def indexed_back_row(self, month: str, kind: BookKind) -> IndexedBackRow:
        return IndexedBackRow(as_at=month, figures=self.figures(INDEXED_BACK_MEASURES[kind]), notes=self.notes)


def _left_out(loans: int, balance: float, *, lacking: str) -> tuple[str, ...]:
    if not loans:
        return ()
    return (f"Loans with no {lacking}, which count only in the loans and the balance: {loans:,}, of {balance:,.2f}.",)
