"""Rows that collect their problems, so that a user is told of all of them at once."""

import polars as pl

from housetick.contracts.errors import InputError
from housetick.readers.tables.sheet import Sheet

_PROBLEMS_SHOWN = 100


class CheckedRows:
    """Some rows of a sheet, and the problems found in them so far."""

    def __init__(self, sheet: Sheet, cells: pl.DataFrame, lines: pl.Series) -> None:
        self.sheet = sheet
        self.cells = cells
        self.lines = lines
        self._problems: list[pl.DataFrame] = []

    def __len__(self) -> int:
        return self.cells.height

    def keep(self, rows: pl.Series) -> None:
        """Keep only the marked rows, and their problems."""
        new_positions = rows.cum_sum().cast(pl.Int64) - 1
        kept_problems = []
        for problems in self._problems:
            kept = problems.filter(rows.gather(problems["row"]))
            kept_problems.append(kept.with_columns(row=new_positions.gather(kept["row"])))
        self._problems = kept_problems
        self.cells = self.cells.filter(rows)
        self.lines = self.lines.filter(rows)

    def reject(self, rows: pl.Series, cause: str) -> None:
        """Record a problem with the whole of each marked row."""
        positions = rows.fill_null(False).arg_true()
        self.add_problems(positions, pl.repeat(f": {cause}", len(positions), eager=True))

    def add_problems(self, rows: pl.Series, causes: pl.Series) -> None:
        """Record a cause for the row at each position. In a message, it comes straight after the row's place."""
        if len(rows):
            self._problems.append(pl.DataFrame({"row": rows.cast(pl.Int64), "cause": causes}))

    def problems(self) -> pl.DataFrame:
        """Return the `row`, `cause` and `line` of each problem, in the order of the file."""
        no_problems = pl.DataFrame(schema={"row": pl.Int64, "cause": pl.String})
        problems = pl.concat([no_problems, *self._problems]).unique(maintain_order=True).sort("row", "cause")
        return problems.with_columns(line=self.lines.gather(problems["row"]))

    def raise_problems(self, way_out: str = "Correct the file.") -> None:
        """Raise an InputError that lists the problems, if there are any."""
        problems = self.problems()
        if problems.is_empty():
            return
        shown = problems.head(_PROBLEMS_SHOWN).select("line", "cause")
        messages = [f"{self.sheet.place(line)}{cause}." for line, cause in shown.rows()]
        if problems.height > _PROBLEMS_SHOWN:
            messages.append(f"... and {problems.height - _PROBLEMS_SHOWN:,} more problems.")
        separator = "\n" if len(messages) > 1 else " "
        raise InputError(separator.join([*messages, way_out]))
