"""What the demo shows in the terminal."""

from collections import defaultdict
from dataclasses import dataclass
from itertools import cycle

from rich.bar import Bar
from rich.console import Group
from rich.panel import Panel
from rich.table import Table
from rich.text import Text

from housetick.contracts.affordability import Affordability
from housetick.contracts.credit import Credit
from housetick.contracts.nneg import Guarantees
from housetick.contracts.ownership import SchemeFigures
from housetick.contracts.portfolio import Valuation
from housetick.contracts.viability import Target

_SPARKLINE_STEPS = "▁▂▃▄▅▆▇█"
_COLOURS = ("green", "yellow", "red", "cyan", "blue", "magenta")
_BAR_WIDTH = 49
"""The width of a sparkline once the demo has played all its months."""
_MILLION = 1e6


@dataclass(frozen=True, slots=True, kw_only=True)
class MonthsResults:
    """Results from every processor, all at the same version."""

    valuation: Valuation
    credit: Credit
    target: Target
    guarantees: Guarantees
    affordability: Affordability
    scheme: SchemeFigures


@dataclass(frozen=True, slots=True)
class _Headline:
    """One of the figures that the demo follows."""

    label: str
    number: float
    template: str

    @property
    def text(self) -> str:
        return self.template.format(self.number)


def _headlines(results: MonthsResults) -> list[_Headline]:
    valuation = results.valuation
    return [
        _Headline("value", valuation.indexed_value / _MILLION, "£{:,.0f}m"),
        _Headline("LTV", valuation.weighted_ltv_pct or 0, "{:.1f}%"),
        _Headline("negative equity", valuation.negative_equity_loans, "{:,}"),
        _Headline("payments", (results.credit.monthly_payments or 0) / _MILLION, "£{:,.2f}m"),
        _Headline("credit loss", (results.credit.expected_credit_loss or 0) / _MILLION, "£{:,.2f}m"),
        _Headline("target", results.target.target_pct or 0, "{}%"),
        _Headline("adopted", results.target.adopted_pct or 0, "{}%"),
        _Headline("NNEG", results.guarantees.guarantee_cost / _MILLION, "£{:,.1f}m"),
        _Headline("DHAI", results.affordability.dhai or 0, "{:.0f}"),
        _Headline("grant needed", results.scheme.grant_requirement or 0, "£{:,.0f}"),
    ]


class DemoView:
    """The latest month's figures, and how they have moved. A month must be added before anything is drawn."""

    def __init__(self) -> None:
        self._history: defaultdict[str, list[float]] = defaultdict(list)

    def add(self, results: MonthsResults) -> None:
        self._valuation = results.valuation
        self._headlines = _headlines(results)
        for headline in self._headlines:
            self._history[headline.label].append(headline.number)

    def line(self) -> str:
        """Return the latest month as one line, for output that is not a terminal."""
        figures = "  ".join(f"{headline.label} {headline.text}" for headline in self._headlines)
        return f"{self._valuation.as_at}  version {self._valuation.version:>3}  {figures}"

    def panel(self) -> Panel:
        """Return the panel that a terminal redraws each month."""
        valuation = self._valuation
        return Panel(
            Group(self._headline_grid(), "", Text("Balance by LTV", style="bold"), self._ltv_band_grid()),
            title=f"Synthetic book of {valuation.loans:,} loans, as at {valuation.as_at} (version {valuation.version})",
            subtitle="target: a council's affordable share. NNEG: equity-release guarantees",
            expand=False,
        )

    def _headline_grid(self) -> Table:
        grid = Table.grid(padding=(0, 1))
        for headline, colour in zip(self._headlines, cycle(_COLOURS), strict=False):
            sparkline = Text(_sparkline(self._history[headline.label]), style=colour)
            grid.add_row(f"{headline.label:<15}", f"{headline.text:>9}", sparkline)
        return grid

    def _ltv_band_grid(self) -> Table:
        """Draw each band's share of the balance. A full bar is half of the book."""
        balance = self._valuation.balance
        bands = self._valuation.ltv_bands
        grid = Table.grid(padding=(0, 1))
        for band in bands:
            colour = "red" if band is bands[-1] else "blue"
            bar = Bar(size=balance / 2, begin=0, end=band.balance, width=_BAR_WIDTH, color=colour)
            grid.add_row(f"{band.name:<15}", f"{band.balance / balance:>9.1%}", bar)
        return grid


def _sparkline(numbers: list[float]) -> str:
    lowest = min(numbers)
    span = (max(numbers) - lowest) or 1
    top_step = len(_SPARKLINE_STEPS) - 1
    return "".join(_SPARKLINE_STEPS[round((number - lowest) / span * top_step)] for number in numbers)
