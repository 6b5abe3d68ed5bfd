"""Giving a target in the forms that a command was asked for."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from housetick.contracts.records import to_json_fields
from housetick.contracts.viability import Target, TargetChange, in_force
from housetick.processors.viability.model.policy import HomesOwed, Policy
from housetick.processors.viability.model.rule import Assessment
from housetick.processors.viability.reports.tables import Worked, owed_in_words, show_worked, standing
from housetick.processors.viability.reports.workbook import write_workbook
from housetick.reports.terminal import show_json

History = Sequence[TargetChange]


@dataclass(frozen=True, slots=True)
class Presentation:
    policy: Policy
    homes: int | None
    workbook: Path | None
    page: Path | None
    as_json: bool

    def of_figures(self, name: str, worked: Assessment) -> None:
        title, percent = self.policy.title, worked.target_pct
        if self.page:
            # This loads matplotlib, which is slow, so a command that writes no page does not import it.
            from housetick.processors.viability.reports.review_page import write_page

            write_page(self.page, title, "Indicative target", percent, worked, (), self._owed(percent), "")
        fields = {"policy": name, "title": title, **to_json_fields(worked)}
        self._give([f"{title}: the target is {percent}%."], fields, worked, percent, ())

    def of_target(self, target: Target, history: History, list_history: bool) -> None:
        """A site owes homes by the adopted target, and the page is of the review that adopted it."""
        self._review_page(in_force(history, None), history)
        self._give(
            standing(target), to_json_fields(target), target, target.adopted_pct, history if list_history else ()
        )

    def of_adoption(self, adoption: TargetChange, history: History, list_history: bool) -> None:
        percent, until = adoption.new_target_pct, [each for each in history if each.sequence <= adoption.sequence]
        self._review_page(adoption, until)
        headline = f"{self.policy.title}: the target in force was {percent}%, from {adoption.day or 'the start'}."
        fields = {"target_pct": percent, **to_json_fields(adoption)}
        self._give([headline], fields, adoption, percent, until if list_history else ())

    def _owed(self, percent: int | None) -> HomesOwed | None:
        return self.policy.homes.owed(self.homes, percent) if self.homes and percent is not None else None

    def _review_page(self, review: TargetChange | None, history: History) -> None:
        if self.page and review:
            from housetick.processors.viability.reports.review_page import write_page

            heading, percent = f"Adopted target, in force from {review.day or 'the start'}", review.new_target_pct
            stamp = f"Event {review.cursor}, model revision {review.model_revision}." if review.cursor else ""
            write_page(self.page, self.policy.title, heading, percent, review, history, self._owed(percent), stamp)

    def _give(
        self, headlines: list[str], fields: dict[str, Any], worked: Worked, percent: int | None, history: History
    ) -> None:
        if self.workbook:
            write_workbook(self.workbook, self.policy, worked)
        if owed := self._owed(percent):
            headlines, fields = [*headlines, owed_in_words(owed)], {**fields, "homes_owed": to_json_fields(owed)}
        if self.as_json:
            show_json(fields | ({"history": [to_json_fields(each) for each in history]} if history else {}))
        else:
            show_worked(headlines, worked, history)
