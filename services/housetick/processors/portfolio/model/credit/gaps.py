"""Why some loans have no part in a figure."""

from collections.abc import Mapping

import numpy as np

from housetick.market.panel import Flags


class Gaps:
    """For each loan, the first thing that it lacks, if it lacks any."""

    def __init__(self, marked_by_lack: Mapping[str, Flags]) -> None:
        """Each key is in words that follow "for lack of", and its flags mark the loans that lack that thing."""
        self.lacks = tuple(marked_by_lack)
        first_marked, *_ = marked_by_lack.values()
        self.positions = np.full(len(first_marked), len(self.lacks), np.uint8)
        """Each loan's position in `lacks`. It is one past the end for a loan that lacks nothing."""
        for position, marked in reversed(list(enumerate(marked_by_lack.values()))):
            np.putmask(self.positions, marked, position)
        self.lacks_nothing: Flags = self.positions == len(self.lacks)

    def of_loan(self, row: int) -> str | None:
        return None if self.lacks_nothing[row] else self.lacks[self.positions[row]]
