"""Giving a target in the forms that a command was asked for: text or JSON, and perhaps a workbook and a page."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path
from pkgutil import resolve_name
from typing import Any

from housetick.contracts.records import to_json_fields
from housetick.contracts.viability import AssessedTarget, HomesOwed, Target, TargetChange, in_force
from housetick.processors.viability.model.matrix import Cell
from housetick.processors.viability.model.policy import Policy
from housetick.processors.viability.reports.colours import band_of
from housetick.processors.viability.reports.page_content import PageContent
from housetick.processors.viability.reports.summary_matrix import SummaryMatrix, summary_around
from housetick.processors.viability.reports.tables import Working, owed_in_words, show_working, standing_in_words
from housetick.reports.terminal import show_json

# These load matplotlib and XlsxWriter, which are slow, so each is imported only when its file is asked for.
_WRITE_PAGE = "housetick.processors.viability.reports.review_page:write_page"
_WRITE_WORKBOOK = "housetick.processors.viability.reports.workbook:write_workbook"


@dataclass(frozen=True, slots=True, kw_only=True)
class Presentation:
    """The forms in which one policy's target is wanted."""

    policy: Policy
    site_homes: int | None
    workbook: Path | None
    page: Path | None
    as_json: bool

    def show_assessed_target(self, target: AssessedTarget) -> None:
        """Give the target for one set of figures."""
        content = PageContent(
            title=target.title,
            heading="Indicative target",
            target_pct=target.target_pct,
            working=target,
            homes_owed=target.homes_owed,
            summary=self._summary(target),
        )
        self._write_page(content)
        self.write_workbook(target)
        json_fields = to_json_fields(target)
        # `_print` adds this key only if there is a site, as it does for the other kinds of target.
        del json_fields["homes_owed"]
        self._print(
            headlines=[f"{target.title}: the target is {target.target_pct}%."],
            json_fields=json_fields,
            working=target,
            homes_owed=target.homes_owed,
        )

    def show_target(self, target: Target, *, history: Sequence[TargetChange], list_history: bool) -> None:
        """Give a policy's indicative and adopted targets.

        A site owes homes by the adopted target, and the page is of the review that adopted it.
        """
        latest_adoption = in_force(history, on=None)
        if latest_adoption is not None:
            self._write_page(self._page_of_adoption(latest_adoption, history))
        self.write_workbook(target)
        self._print(
            headlines=standing_in_words(target),
            json_fields=to_json_fields(target),
            working=target,
            homes_owed=self._homes_owed(target.adopted_pct),
            history=history if list_history else (),
        )

    def show_adoption(self, adoption: TargetChange, *, history: Sequence[TargetChange], list_history: bool) -> None:
        """Give a target that was once in force, with the history that led up to it."""
        history_until_then = [change for change in history if change.sequence <= adoption.sequence]
        target_pct = adoption.new_target_pct
        self._write_page(self._page_of_adoption(adoption, history_until_then))
        self.write_workbook(adoption)
        self._print(
            headlines=[f"{self.policy.title}: the target in force was {target_pct}%, from {_start_of(adoption)}."],
            json_fields={"target_pct": target_pct, **to_json_fields(adoption)},
            working=adoption,
            homes_owed=self._homes_owed(target_pct),
            history=history_until_then if list_history else (),
        )

    def write_workbook(self, working: Working | None) -> None:
        """Write the policy's matrix, if a workbook was asked for. The cell that `working` arrives at is boxed."""
        if self.workbook is not None:
            write: Callable[[Path, Policy, Working | None], None] = resolve_name(_WRITE_WORKBOOK)
            write(self.workbook, self.policy, working)

    def _write_page(self, content: PageContent) -> None:
        """Write the page, if one was asked for."""
        if self.page is not None:
            write: Callable[[Path, PageContent], None] = resolve_name(_WRITE_PAGE)
            write(self.page, content)

    def _page_of_adoption(self, adoption: TargetChange, history: Sequence[TargetChange]) -> PageContent:
        # An adoption has no cursor if its history was played from files.
        footer = f"Event {adoption.cursor}, model revision {adoption.model_revision}." if adoption.cursor else ""
        return PageContent(
            title=self.policy.title,
            heading=f"Adopted target, in force from {_start_of(adoption)}",
            target_pct=adoption.new_target_pct,
            working=adoption,
            homes_owed=self._homes_owed(adoption.new_target_pct),
            summary=self._summary(adoption),
            history=history,
            footer=footer,
        )

    def _cell_of(self, working: Working) -> Cell | None:
        """Return the cell that gave a target. There is none if the policy's matrix has since changed it."""
        cell = self.policy.matrix.cell_of(working.inputs)
        target_pct = working.new_target_pct if isinstance(working, TargetChange) else working.target_pct
        if cell is None or self.policy.matrix.target(cell) != target_pct:
            return None
        return cell

    def _summary(self, working: Working) -> SummaryMatrix | None:
        cell = self._cell_of(working)
        return None if cell is None else summary_around(self.policy, cell)

    def _homes_owed(self, target_pct: int | None) -> HomesOwed | None:
        return self.policy.homes_owed(site_homes=self.site_homes, target_pct=target_pct)

    def _print(
        self,
        *,
        headlines: list[str],
        json_fields: dict[str, Any],
        working: Working,
        homes_owed: HomesOwed | None,
        history: Sequence[TargetChange] = (),
    ) -> None:
        """Print `json_fields`, or else `headlines` and `working`. Add the homes owed and the history, if given."""
        if self.as_json:
            additions: dict[str, Any] = {}
            if homes_owed is not None:
                additions["homes_owed"] = to_json_fields(homes_owed)
            if history:
                additions["history"] = [to_json_fields(change) for change in history]
            show_json(json_fields | additions)
            return
        if homes_owed is not None:
            headlines = [*headlines, owed_in_words(homes_owed)]
        cell = self._cell_of(working)
        show_working(headlines, working, history, band=None if cell is None else band_of(self.policy, cell))


def _start_of(adoption: TargetChange) -> str:
    return str(adoption.day or "the start")
