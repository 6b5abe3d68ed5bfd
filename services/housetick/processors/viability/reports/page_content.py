"""What goes on the printable page. It is kept apart from review_page.py, so that making it loads no matplotlib."""

from collections.abc import Sequence
from dataclasses import dataclass

from housetick.contracts.viability import HomesOwed, TargetChange
from housetick.processors.viability.reports.summary_matrix import SummaryMatrix
from housetick.processors.viability.reports.tables import Working


@dataclass(frozen=True, slots=True, kw_only=True)
class PageContent:
    title: str
    heading: str
    """The line under the title, which says what kind of target this is."""
    target_pct: int | None
    working: Working
    homes_owed: HomesOwed | None
    summary: SummaryMatrix | None
    """There is none unless the policy's matrix has the target in the cell that the working arrives at."""
    history: Sequence[TargetChange] = ()
    """The changes to chart. The page has a section on them only if at least one has a day."""
    footer: str = ""
