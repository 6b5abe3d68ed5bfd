"""Valuing Andrews and Oberoi's index-linked loan."""

from collections.abc import Callable
from dataclasses import dataclass

from housetick.processors.nneg.model.paper import Axes, Breakeven, Grid, PaperLoan, PaperTerms
from housetick.processors.nneg.readers.life_table_file import life_table_named


@dataclass(frozen=True, slots=True, kw_only=True)
class PaperLoanRequest:
    """The terms of the paper's loan, and the life table of its borrowers."""

    terms: PaperTerms
    life_table: str
    """A file's path, or "paper" for the paper's own hazards."""

    def read(self, say: Callable[[str], None]) -> PaperLoan:
        return PaperLoan(self.terms, life_table_named(self.life_table, say=say))


@dataclass(frozen=True, slots=True, kw_only=True)
class BreakevenRequest:
    """The paper's loan, and one yearly discount rate."""

    loan: PaperLoanRequest
    rate_pct: float


@dataclass(frozen=True, slots=True, kw_only=True)
class GridRequest:
    """The paper's loan, and the discount rates and premiums at which to value it."""

    loan: PaperLoanRequest
    axes: Axes


def breakeven(request: BreakevenRequest, say: Callable[[str], None]) -> Breakeven:
    """Find the lowest premium that pays for the guarantee."""
    return request.loan.read(say).breakeven(request.rate_pct / 100)


def grid(request: GridRequest, say: Callable[[str], None]) -> Grid:
    """Value the loan at each discount rate and premium."""
    return request.loan.read(say).grid(request.axes)
