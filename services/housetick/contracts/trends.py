"""A book's headline figures over time.

A `Trend` is what the book was at each close. An `IndexedBack` is its present loans at earlier prices. They are two
records so that nothing can put the rows of one among those of the other.
"""

from dataclasses import dataclass
from datetime import date
from enum import StrEnum
from typing import Any

from housetick.contracts.choices import BookKind
from housetick.contracts.errors import InputError
from housetick.contracts.slices import MeasureHeading, SliceFigure, figures_by_name

INDEXED_BACK_LABEL = "Today's loans at earlier house prices: not what the book was"
USUAL_MONTHS_BACK = 12
_MOST_MONTHS_BACK = 120


class RowOrigin(StrEnum):
    """Where the figures of a trend's row come from."""

    REPORTED = "reported"
    OLD_TAPE = "old-tape"
    PRESENT = "present"

    @property
    def label(self) -> str:
        """The origin as a reader should see it."""
        return _ORIGIN_LABELS[self]


_ORIGIN_LABELS = {
    RowOrigin.REPORTED: "Reported at the time",
    RowOrigin.OLD_TAPE: "Worked out later from an old tape",
    RowOrigin.PRESENT: "Not yet closed",
}


@dataclass(frozen=True, slots=True, kw_only=True)
class TrendRow:
    """A book at one close or, with no `close`, at present. It has a figure for each of the trend's `measures`.

    `portfolio` is the name that the book had at `version`. The `notes` say why any figure is missing or partial.
    """

    close: str
    day: date
    version: int
    portfolio: str
    origin: RowOrigin
    as_at: str | None = None
    basis: str = ""
    model_revision: int | None = None
    figures: tuple[SliceFigure, ...] = ()
    notes: tuple[str, ...] = ()


@dataclass(frozen=True, slots=True, kw_only=True)
class Trend:
    """What a book was at each close up to a version, in order of day. Money is in pounds."""

    portfolio: str
    kind: BookKind
    version: int
    measures: tuple[MeasureHeading, ...]
    rows: tuple[TrendRow, ...]
    notes: tuple[str, ...] = ()

    def figures_in(self, row: TrendRow) -> dict[str, float | None]:
        """Return the figures of one of the `rows`, by the name of each measure."""
        return figures_by_name(self.measures, row.figures)

    def records(self) -> list[dict[str, Any]]:
        """Return each row as a dictionary, such as `pandas.DataFrame` takes."""
        records = []
        for row in self.rows:
            record: dict[str, Any] = {
                "close": row.close or None,
                "day": row.day.isoformat(),
                "version": row.version,
                "portfolio": row.portfolio,
                "origin": row.origin.value,
                "as_at": row.as_at,
            }
            if self.kind is BookKind.EQUITY_RELEASE:
                record["basis"] = row.basis or None
            record |= self.figures_in(row)
            records.append(record | {"model_revision": row.model_revision, "notes": " ".join(row.notes) or None})
        return records


@dataclass(frozen=True, slots=True, kw_only=True)
class IndexedBackRow:
    """The present loans at the house prices of one month. The `notes` say why any figure is missing or partial."""

    as_at: str
    figures: tuple[SliceFigure, ...]
    notes: tuple[str, ...] = ()


@dataclass(frozen=True, slots=True, kw_only=True)
class IndexedBack:
    """The loans of one version, valued at the house prices of earlier months. It is not what the book was.

    Show its `label` wherever its figures are shown. An equity-release book is priced on the present day, on `basis`.
    """

    portfolio: str
    kind: BookKind
    version: int
    label: str = INDEXED_BACK_LABEL
    basis: str = ""
    measures: tuple[MeasureHeading, ...]
    rows: tuple[IndexedBackRow, ...]

    def figures_in(self, row: IndexedBackRow) -> dict[str, float | None]:
        """Return the figures of one of the `rows`, by the name of each measure."""
        return figures_by_name(self.measures, row.figures)

    def records(self) -> list[dict[str, Any]]:
        """Return each row as a dictionary. Every one has the label, so that it survives being cut and pasted."""
        return [
            {"label": self.label, "as_at": row.as_at, **self.figures_in(row), "notes": " ".join(row.notes) or None}
            for row in self.rows
        ]


def indexed_back_note(*, version: int, month: str) -> str:
    """Return what is said of a running system's figures that were asked for as at another month."""
    return (
        f"These are the loans of version {version} at the house prices of {month}, and not what the book was then. "
        "For that, see `housetick get trend`."
    )


def check_months_back(count: int) -> None:
    if not 1 <= count <= _MOST_MONTHS_BACK:
        raise InputError(f"A book can be indexed back over 1 to {_MOST_MONTHS_BACK} months, and not {count}.")


def months_up_to(last_month: int, count: int) -> range:
    """Return the ordinals of so many months, which end with one."""
    check_months_back(count)
    return range(last_month - count + 1, last_month + 1)
