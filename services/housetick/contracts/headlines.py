"""The few figures that stand for a whole book, picked from its results. Where a result has none, there is none."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import date

from housetick.contracts.choices import BookKind
from housetick.contracts.credit import EXPECTED_CREDIT_LOSS, MONTHLY_PAYMENTS, RISK_WEIGHTED_ASSETS, Credit
from housetick.contracts.nneg import Guarantees
from housetick.contracts.portfolio import Valuation
from housetick.contracts.risk import EXPECTED_LOSS, Light, Risk, StressedYear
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
OF_CREDIT = (
    MeasureHeading(name=MONTHLY_PAYMENTS, label="Monthly payments", unit=MeasureUnit.POUNDS),
    MeasureHeading(name=EXPECTED_CREDIT_LOSS, label="Expected credit loss", unit=MeasureUnit.POUNDS),
    MeasureHeading(name=RISK_WEIGHTED_ASSETS, label="Risk-weighted assets", unit=MeasureUnit.POUNDS),
)
"""A trend leaves these out if the book has none of them in any of its rows."""
_OF_GUARANTEES = (
    *_OF_ANY_BOOK,
    MeasureHeading(name="guarantee_cost", label="Cost of the guarantee", unit=MeasureUnit.POUNDS),
    MeasureHeading(name="loan_value", label="Value of the loans", unit=MeasureUnit.POUNDS),
)

TREND_MEASURES = {BookKind.MORTGAGE: (*_OF_A_VALUATION, *_OF_RISK, *OF_CREDIT), BookKind.EQUITY_RELEASE: _OF_GUARANTEES}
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

    @classmethod
    def of_valuation_and_risk(cls, valuation: Valuation, risk: Risk) -> "Headlines":
        """Return all the figures that a trend has for a book of mortgages."""
        headlines = cls.of_valuation(valuation)
        if valuation.unvalued_loans == valuation.loans:
            return headlines
        of_risk = {EXPECTED_LOSS: weighted_loss_if_known(risk, valuation), "limits_in_breach": _breaches_in(risk)}
        return replace(headlines, by_name={**headlines.by_name, **of_risk}, notes=(*headlines.notes, *_gaps_in(risk)))

    def with_credit(self, credit: Credit | None) -> "Headlines":
        """Add a book's credit figures, if it has any, and say what they leave out."""
        if credit is None:
            return self
        of_credit = {measure.name: getattr(credit, measure.name) for measure in OF_CREDIT}
        gaps = (gap.in_words for gap in credit.gaps if of_credit.get(gap.figure) is not None)
        return replace(self, by_name={**self.by_name, **of_credit}, notes=(*self.notes, *gaps))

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


def loss_if_known(year: StressedYear, valuation: Valuation) -> float | None:
    """Return the year's expected loss, or None if no valued loan has a probability of default."""
    balance_with_probability = valuation.balance - valuation.unvalued_balance - year.balance_without_default
    return year.expected_loss if round(balance_with_probability, 2) > 0 else None


def weighted_loss_if_known(risk: Risk, valuation: Valuation) -> float | None:
    """Return the weighted expected loss, or None if it is known under none of the scenarios that have a weight."""
    is_known = any(loss_if_known(year, valuation) is not None for year in _weighted_years(risk))
    return risk.expected_loss if is_known else None


def _weighted_years(risk: Risk) -> list[StressedYear]:
    """Return the worst year of each scenario that has a weight."""
    return [result.worst for result in risk.scenarios if result.weight_pct]


def _breaches_in(risk: Risk) -> int | None:
    """Count the limits that are amber or red. There is no count unless the status of some limit is known."""
    statuses = [limit.status for limit in risk.limits if not limit.is_unknown]
    return sum(status is not Light.GREEN for status in statuses) if statuses else None


def _gaps_in(risk: Risk) -> list[str]:
    """Say what the expected loss and the count of breaches leave out."""
    notes = []
    if balance := max((year.balance_without_default for year in _weighted_years(risk)), default=0):
        notes.append(f"Loans of £{balance:,.2f} have no probability of default, and so no expected loss.")
    if names := [limit.name for limit in risk.limits if limit.is_unknown]:
        notes.append(f"Limits that were not measured, and may have been in breach: {', '.join(names)}.")
    return notes


def _left_out(loans: int, balance: float, *, lacking: str) -> tuple[str, ...]:
    if not loans:
        return ()
    return (f"Loans with no {lacking}, which count only in the loans and the balance: {loans:,}, of £{balance:,.2f}.",)
