"""The paper's colours for the cells of a matrix (its paragraphs 9.16 and 9.18), and the words that go with them.

Every other cell is left plain, as it is in the paper. The desk has the same colours, in desk.css.
"""

from dataclasses import dataclass
from typing import NamedTuple

from housetick.processors.viability.model.matrix import Cell
from housetick.processors.viability.model.policy import Policy


@dataclass(frozen=True, slots=True, kw_only=True)
class Band:
    """The cells that share a colour."""

    colour: str
    label: str
    """This names the colour, and says how to tell the cells without seeing it."""
    meaning: str
    is_underlined: bool = False


class Key(NamedTuple):
    base: Band
    low: Band
    high: Band


def key_of(policy: Policy) -> Key:
    return Key(
        base=Band(
            colour="#ffe97a",
            label="Yellow, base",
            meaning="Prices and costs unchanged",
            is_underlined=True,
        ),
        low=Band(colour="#9cc3e6", label=f"Blue, under {policy.low_below_pct}%", meaning="Probably not worth seeking"),
        high=Band(colour="#a3d9a5", label=f"Green, {policy.high_from_pct}% and over", meaning="Near the cap"),
    )


def band_of(policy: Policy, cell: Cell) -> Band | None:
    """Return a cell's band, or None if it is plain. The paper's base cell holds a target for every land value."""
    key = key_of(policy)
    base_cell = policy.matrix.base_cell
    if cell.price == base_cell.price and cell.cost == base_cell.cost:
        return key.base
    target_pct = policy.matrix.target(cell)
    if target_pct < policy.low_below_pct:
        return key.low
    if target_pct >= policy.high_from_pct:
        return key.high
    return None
