"""The matrix: the table that gives a target for each change in house prices, build costs and land values."""

from bisect import bisect_left
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import product
from typing import NamedTuple

from housetick.contracts.viability import IndexInput

INDICES = ("price", "cost", "land")
"""The names of a policy's three indices. Whatever has a part for each index lists its parts in this order."""

Axis = tuple[float, ...]
"""The changes in one index for which a matrix has targets, in percent and rising. Each is called a step."""

_SUMMARY_STEP_PCT = 10


def positions_in_summary(axis: Axis) -> list[int]:
    """Return the positions on an axis of price or cost that the summary matrix has."""
    return [position for position, step in enumerate(axis) if step % _SUMMARY_STEP_PCT == 0]


class Cell(NamedTuple):
    """A place in a matrix, given as a position on each axis."""

    price: int
    cost: int
    land: int

    def moved(self, index_name: str, position: int) -> "Cell":
        """Return the cell that has another position on one index's axis, and the same on the other two."""
        return self._replace(**{index_name: position})


@dataclass(frozen=True, slots=True, kw_only=True)
class Matrix:
    """A target for every combination of steps on three axes, with a record of where each target came from."""

    axes: tuple[Axis, Axis, Axis]
    """The axes of price, cost and land."""
    targets: tuple[int, ...]
    """Every cell's target in whole percent, with land varying fastest and price slowest."""
    generated_as: str
    """What a generated cell is called: "fitted" or "appraised". It is empty if every cell is from a file."""
    file_is: str = "imported"
    """What a cell from a file is called: "imported" or "printed"."""
    from_file: tuple[int, ...] = ()
    """The offsets in `targets` of a file's cells, rising. It too is empty if every cell is from a file."""

    @property
    def base_cell(self) -> Cell:
        """The cell for no change in any index."""
        price_steps, cost_steps, land_steps = self.axes
        return Cell(price=price_steps.index(0), cost=cost_steps.index(0), land=land_steps.index(0))

    def cells(self) -> Iterator[Cell]:
        """Yield every cell, in the order of `targets`."""
        positions_on_each_axis = [range(len(axis)) for axis in self.axes]
        for price, cost, land in product(*positions_on_each_axis):
            yield Cell(price=price, cost=cost, land=land)

    def cell_of(self, inputs: Sequence[IndexInput]) -> Cell | None:
        """Return the cell at the steps in a target's working, or None unless all three steps are on the axes."""
        positions = {}
        # A target that was not read from the matrix has no inputs at all.
        for figure, axis in zip(inputs, self.axes, strict=False):
            if figure.step_pct in axis:
                positions[figure.name] = axis.index(figure.step_pct)
        return Cell(**positions) if len(positions) == len(INDICES) else None

    def target(self, cell: Cell) -> int:
        return self.targets[self._offset(cell)]

    def source(self, cell: Cell) -> str:
        """Return the word for where a cell's target came from."""
        if not self.generated_as:
            return self.file_is
        offset = self._offset(cell)
        place_in_list = bisect_left(self.from_file, offset)
        is_from_file = place_in_list < len(self.from_file) and self.from_file[place_in_list] == offset
        return self.file_is if is_from_file else self.generated_as

    def _offset(self, cell: Cell) -> int:
        """Return where a cell's target is in `targets`."""
        _, cost_steps, land_steps = self.axes
        return (cell.price * len(cost_steps) + cell.cost) * len(land_steps) + cell.land
