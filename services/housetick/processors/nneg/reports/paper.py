"""Printing the results for the paper's loan, as tables or as JSON."""

from dataclasses import asdict

from housetick.processors.nneg.model.paper import Breakeven, Grid
from housetick.processors.nneg.reports.tables import premium_text
from housetick.reports.records import show_record
from housetick.reports.terminal import show_json, show_table


def show_breakeven(breakeven: Breakeven, *, as_json: bool) -> None:
    if as_json:
        show_record(breakeven)
        return
    advance_pct = breakeven.largest_advance_pct
    house_prices = f"{breakeven.growth_pct:g}%, {breakeven.drift_pct:g}%, {breakeven.volatility_pct:g}%"
    rows = [
        ("Breakeven premium", premium_text(breakeven.premium_bp)),
        ("Largest advance", "-" if advance_pct is None else f"{advance_pct:.1f}% of the home"),
        ("Expected exit", f"{breakeven.expected_exit_years:.4f} years"),
        ("Index growth, drift, volatility", house_prices),
        ("Noise at each sale", f"{breakeven.noise_pct:g}%"),
    ]
    show_table(headings=None, rows=rows)


def show_grid(grid: Grid, *, as_json: bool) -> None:
    if as_json:
        show_json({"expected_exit_years": grid.expected_exit_years, "cells": [asdict(cell) for cell in grid.cells]})
        return
    # The premium and the largest advance are the same all the way down a column.
    top_cells = grid.rows[0]
    premiums = [f"{cell.premium_pct:g}%" for cell in top_cells]
    advances = [f"{cell.largest_advance_pct:.1f}%" for cell in top_cells]
    rows = [["Largest advance", *advances]]
    for cells in grid.rows:
        net_values = [f"{cell.net_value:.4f}" for cell in cells]
        rows.append([f"Value at {cells[0].rate_pct:g}%", *net_values])
    show_table(headings=["Premium", *premiums], rows=rows)
