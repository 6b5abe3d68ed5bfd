"""What a committee pack holds: sections of tables and charts, in words for people. It knows nothing of books."""

from dataclasses import dataclass
from enum import Enum, auto

from housetick.contracts.slices import MeasureUnit
from housetick.reports.slices import figure_in_words

_MINUS = "\u2212"
_LEAST_SHORTENED = 100_000
_SCALES = ((1e9, "bn"), (1e6, "m"), (1e3, "k"))


@dataclass(frozen=True, slots=True)
class Figure:
    """A number with its unit. With no value there is no figure, which is never shown as zero."""

    value: float | None
    unit: MeasureUnit
    is_a_change: bool = False
    """A change has a sign, and one in a percentage is in points."""

    @classmethod
    def pounds(cls, amount: float | None) -> "Figure":
        return cls(amount, MeasureUnit.POUNDS)

    def __str__(self) -> str:
        if self.value is None:
            return "n/a"
        size = abs(self.value)
        if self.unit is MeasureUnit.POUNDS:
            return f"{self._sign}£{size:,.0f}"
        if self.unit is MeasureUnit.PERCENT:
            return f"{self._sign}{size:,.2f}{' pts' if self.is_a_change else '%'}"
        return self._sign + figure_in_words(size, self.unit)

    @property
    def briefly(self) -> str:
        """The figure for a chart, with a large amount cut to four digits."""
        if self.value is not None and self.unit is MeasureUnit.POUNDS and abs(self.value) >= _LEAST_SHORTENED:
            for scale, suffix in _SCALES:
                if abs(self.value) >= scale:
                    return f"{self._sign}£{abs(self.value) / scale:,.4g}{suffix}"
        return str(self)

    @property
    def _sign(self) -> str:
        if not self.value:
            return ""
        if self.value < 0:
            return _MINUS
        return "+" if self.is_a_change else ""


@dataclass(frozen=True, slots=True)
class Status:
    """A limit's colour. It is shown in words too, so that it survives a printer with no colour."""

    colour: str

    def __str__(self) -> str:
        return self.colour.capitalize()


Cell = str | Figure | Status


class ChartKind(Enum):
    STEPS = auto()
    """A bar for each step of a bridge, and then one for their total."""
    LINE = auto()
    COLUMNS = auto()


@dataclass(frozen=True, slots=True, kw_only=True)
class Chart:
    """A chart of one column of a table, against its first."""

    kind: ChartKind
    title: str
    column: int
    rows: range


@dataclass(frozen=True, slots=True, kw_only=True)
class Table:
    title: str = ""
    headings: tuple[str, ...]
    rows: list[list[Cell]]
    strong_rows: tuple[int, ...] = ()
    """The positions of the rows that are totals."""
    charts: tuple[Chart, ...] = ()
    notes: tuple[str, ...] = ()

    def holds_figures(self, column: int) -> bool:
        return any(isinstance(row[column], Figure) for row in self.rows)

    def points_of(self, chart: Chart) -> list[tuple[str, Figure]]:
        """Return the label and the figure of each row that a chart draws."""
        cells = ((self.rows[row][0], self.rows[row][chart.column]) for row in chart.rows)
        return [(str(label), figure) for label, figure in cells if isinstance(figure, Figure)]


@dataclass(frozen=True, slots=True, kw_only=True)
class Section:
    """One part of a pack. In a workbook it is a sheet, so its title is short."""

    title: str
    introduction: tuple[str, ...] = ()
    tables: tuple[Table, ...] = ()


@dataclass(frozen=True, slots=True, kw_only=True)
class Pack:
    title: str
    subtitle: str
    sections: tuple[Section, ...]
