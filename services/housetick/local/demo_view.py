"""What the demo shows in the terminal."""

from rich.bar import Bar
from rich.console import Group
from rich.panel import Panel
from rich.table import Table
from rich.text import Text

from housetick.portfolio.records import Valuation

_STEPS = "▁▂▃▄▅▆▇█"


class DemoView:
    def __init__(self) -> None:
        self._history: list[Valuation] = []

    def add(self, valuation: Valuation) -> None:
        self._history.append(valuation)

    def line(self) -> str:
        now = self._history[-1]
        return (
            f"{now.as_at}  version {now.version:>3}  value £{now.indexed_value / 1e6:,.0f}m  "
            f"LTV {now.weighted_ltv_pct:.1f}%  negative equity {now.negative_equity_loans:,} loans"
        )

    def panel(self) -> Panel:
        now = self._history[-1]
        figures = Table.grid(padding=(0, 2))
        for justify in ("left", "right", "left"):
            figures.add_column(justify=justify, no_wrap=True)
        for label, text, field, colour in (
            ("Indexed value", f"£{now.indexed_value / 1e6:,.0f}m", "indexed_value", "green"),
            ("Weighted LTV", f"{now.weighted_ltv_pct:.1f}%", "weighted_ltv_pct", "yellow"),
            ("Negative equity", f"{now.negative_equity_loans:,}", "negative_equity_loans", "red"),
        ):
            figures.add_row(label, text, Text(_sparkline([getattr(each, field) for each in self._history]), colour))
        bands = Table.grid(padding=(0, 2))
        for band in now.ltv_bands:
            colour = "red" if band is now.ltv_bands[-1] else "blue"
            bands.add_row(
                f"{band.name:<15}",
                f"{band.balance / now.balance:>8.1%}",
                Bar(now.balance / 2, 0, band.balance, width=48, color=colour),
            )
        title = f"Synthetic book of {now.loans:,} loans, as at {now.as_at} (version {now.version})"
        return Panel(Group(figures, "", Text("Balance by LTV", "bold"), bands), title=title, expand=False)


def _sparkline(numbers: list[float]) -> str:
    low, span = min(numbers), (max(numbers) - min(numbers)) or 1
    return "".join(_STEPS[round((number - low) / span * (len(_STEPS) - 1))] for number in numbers)
