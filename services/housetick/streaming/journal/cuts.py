"""What a ledger remembers of its cuts. There can be one every second, so it keeps only the latest few."""

from collections.abc import Iterable, Mapping

from housetick.streaming.journal.entries import Cut

_CUTS_KEPT = 1000


class Cuts:
    """What the accepted cuts have come to."""

    def __init__(self) -> None:
        self.next_offset = 0
        """The offset of the first loan change that no cut has brought in."""
        self.last_of: dict[str, int] = {}
        """For each portfolio's name, the version of the last cut that had changes for it."""
        self.recent: dict[int, Cut] = {}
        """The latest cuts by version, oldest first."""
        self.forgotten_to = 0
        """Every cut after this version is among the recent ones."""
        self._last_forgotten_of: dict[str, int] = {}

    def add(self, cut: Cut, version: int) -> None:
        self.next_offset = cut.end
        self.last_of.update(dict.fromkeys(cut.portfolios, version))
        self.recent[version] = cut
        if len(self.recent) > _CUTS_KEPT:
            self.forgotten_to = next(iter(self.recent))
            oldest = self.recent.pop(self.forgotten_to)
            self._last_forgotten_of.update(dict.fromkeys(oldest.portfolios, self.forgotten_to))

    def skip_to(self, version: int, *, next_offset: int, last_of: Mapping[str, int]) -> None:
        """Take what the cuts had come to at a version, without seeing them."""
        self.next_offset = next_offset
        self.last_of = dict(last_of)
        self.recent = {}
        self.forgotten_to = version
        self._last_forgotten_of = dict(last_of)

    def last_for(self, names: Iterable[str], *, up_to: int) -> int:
        """Return a version after which, as far as `up_to`, no cut has changes for any of these names."""
        last_cuts = self._last_forgotten_of if up_to <= self.forgotten_to else self.last_of
        return min(up_to, max((last_cuts.get(name, 0) for name in names), default=0))
