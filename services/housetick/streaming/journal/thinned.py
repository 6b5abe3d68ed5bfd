"""Which versions the retention policy has taken the results of, and which it has spared."""

from bisect import bisect_right
from collections.abc import Iterable, Mapping

from housetick.contracts.errors import ThinnedError
from housetick.streaming.journal.entries import Entry, Thinning


class ThinnedVersions:
    """What the accepted thinnings have come to."""

    def __init__(self, non_cuts: Mapping[int, Entry]) -> None:
        """`non_cuts` is the ledger's own, which goes on growing. Each is spared, and so is the version before it."""
        self.up_to = 0
        """The results of most cuts before this version have been given up."""
        self._non_cuts = non_cuts
        self._also_spared: set[int] = set()
        """The versions that had an event, were closed, or ended a thinning."""

    def add(self, thinning: Thinning, *, closed_versions: Iterable[int]) -> None:
        to_spare = (*thinning.with_events, *closed_versions, thinning.up_to)
        self._also_spared.update(version for version in to_spare if version > self.up_to)
        self.up_to = thinning.up_to

    def __contains__(self, version: int) -> bool:
        is_between_cuts = version not in self._non_cuts and version + 1 not in self._non_cuts
        return 0 < version < self.up_to and is_between_cuts and version not in self._also_spared

    def spared(self) -> list[int]:
        """Return, in order, the versions as far as `up_to` that still have their results."""
        before_non_cuts = (version - 1 for version in self._non_cuts)
        versions = {*self._also_spared, *self._non_cuts, *before_non_cuts}
        return sorted(version for version in versions if version <= self.up_to)

    def check_not_among(self, version: int) -> None:
        """Raise ThinnedError if a version is one of these."""
        if version not in self:
            return
        spared = self.spared()
        position = bisect_right(spared, version)
        before = spared[position - 1] if position else 0
        raise ThinnedError(
            f"Version {version} has been thinned by the retention policy, and its figures are gone. The nearest "
            f"versions that were spared are {before} and {spared[position]}."
        )
