"""What the demo shows in the terminal."""

from collections import defaultdict
from itertools import cycle

from rich.bar import Bar
from rich.console import Group
from rich.panel import Panel
from rich.table import Table
from rich.text import Text

from housetick.contracts.affordability import Affordability
from housetick.contracts.nneg import Guarantees
from housetick.contracts.ownership import SchemeFigures
from housetick.contracts.portfolio import Valuation
from housetick.contracts.viability import Target

_STEPS = "▁▂▃▄▅▆▇█"
_COLOURS = ("green", "yellow", "red", "cyan", "blue", "magenta")


class DemoView:
    def __init__(self) -> None:
        self._history: defaultdict[str, list[float]] = defaultdict(list)

    def add(
        self, valuation: Valuation, target: Target, guarantees: Guarantees, area: Affordability, scheme: SchemeFigures
    ) -> None:
        self._valuation = valuation
        self._figures = {
            "value": (valuation.indexed_value / 1e6, "£{:,.0f}m"),
            "LTV": (valuation.weighted_ltv_pct or 0, "{:.1f}%"),
            "negative equity": (valuation.negative_equity_loans, "{:,}"),
            "target": (target.target_pct or 0, "{}%"),
            "adopted": (target.adopted_pct or 0, "{}%"),
            "NNEG": (guarantees.guarantee_cost / 1e6, "£{:,.1f}m"),
            "DHAI": (area.dhai or 0, "{:.0f}"),
            "grant needed": (scheme.grant_requirement or 0, "£{:,.0f}"),
        }
        for label, (number, _) in self._figures.items():
            self._history[label].append(number)

    def line(self) -> str:
        figures = "  ".join(f"{label} {form.format(number)}" for label, (number, form) in self._figures.items())
        return f"{self._valuation.as_at}  version {self._valuation.version:>3}  {figures}"

    def panel(self) -> Panel:
        now, figures, bands = self._valuation, Table.grid(padding=(0, 1)), Table.grid(padding=(0, 1))
        for (label, (number, form)), colour in zip(self._figures.items(), cycle(_COLOURS), strict=False):
            figures.add_row(f"{label:<15}", f"{form.format(number):>9}", Text(_sparkline(self._history[label]), colour))
        for band in now.ltv_bands:
            bar = Bar(now.balance / 2, 0, band.balance, width=49, color="red" if band is now.ltv_bands[-1] else "blue")
            bands.add_row(f"{band.name:<15}", f"{band.balance / now.balance:>9.1%}", bar)
        return Panel(
            Group(figures, "", Text("Balance by LTV", "bold"), bands),
            title=f"Synthetic book of {now.loans:,} loans, as at {now.as_at} (version {now.version})",
            subtitle="target: a council's affordable share. NNEG: equity-release guarantees",
            expand=False,
        )


def _sparkline(numbers: list[float]) -> str:
    low, span = min(numbers), (max(numbers) - min(numbers)) or 1
    return "".join(_STEPS[round((number - low) / span * (len(_STEPS) - 1))] for number in numbers)
