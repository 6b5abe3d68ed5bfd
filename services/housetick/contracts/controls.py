"""The `controls` definition, which says when a change is held, and who may then accept it."""

from dataclasses import dataclass
from typing import Annotated

from pydantic import Field

from housetick.contracts.choices import Feed
from housetick.contracts.records import Given

Tolerance = Annotated[float, Field(ge=0, le=10_000)]


@dataclass(frozen=True, slots=True, kw_only=True)
class Controls(Given):
    """Checks that are made as well as those that every release and book must pass.

    They are for the `portfolios` and `feeds` that are named. If neither is, they are for everything.
    """

    portfolios: tuple[str, ...] = ()
    feeds: tuple[Feed, ...] = ()

    loans_change_pct: Tolerance | None = None
    """A book is held if its number of loans differs from the live book's by more than this."""
    balance_change_pct: Tolerance | None = None
    ltv_change_points: Tolerance | None = None
    hold_older_tapes: bool = False
    hold_similar_names: bool = False
    """Whether to hold the first book of a portfolio whose name is close to another's."""
    needs_control_totals: bool = False

    monthly_move_pct: Tolerance | None = None
    """A release is held if the median of a family of prices in it moves by more than this in a month."""
    rate_move_points: Tolerance | None = None
    hold_new_references: bool = False

    second_person: bool = False
    """Whether someone else must accept what is held. Undos, removals, renames and changes to this are then held too."""
    hold_everything: bool = False
    """Whether every change waits for a second person, however sound it looks."""

    def __post_init__(self) -> None:
        if self.feeds and not self.portfolios and self._checks_books:
            raise ValueError("it names only feeds, so its checks on books would never be made. Give them a section")
        if self.portfolios and not self.feeds and self._checks_releases:
            raise ValueError("it names only portfolios, so its checks on releases would never be made. Add `feeds`")
        if Feed.SALES_INDEX in self.feeds:
            raise ValueError(
                'the index of the sales is never held. To hold what it is made from, name the feed "sales"'
            )
        if set(self.feeds) == {Feed.SALES} and self._checks_releases:
            raise ValueError(
                "it names only the sales, which are no series, so its checks on releases would never be made"
            )

    @property
    def _checks_books(self) -> bool:
        tolerances = (self.loans_change_pct, self.balance_change_pct, self.ltv_change_points)
        switches = (self.hold_older_tapes, self.hold_similar_names, self.needs_control_totals)
        return any(switches) or any(tolerance is not None for tolerance in tolerances)

    @property
    def _checks_releases(self) -> bool:
        return self.hold_new_references or self.monthly_move_pct is not None or self.rate_move_points is not None

    @property
    def is_for_everything(self) -> bool:
        return not self.portfolios and not self.feeds

    @property
    def needs_a_second_person(self) -> bool:
        return self.second_person or self.hold_everything
