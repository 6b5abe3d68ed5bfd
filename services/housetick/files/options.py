"""What a user can say about a file that does not speak for itself."""

from dataclasses import dataclass

from housetick.choices import DateOrder, DecimalMark


@dataclass(frozen=True, slots=True)
class ReadOptions:
    date_order: DateOrder | None = None
    decimal_mark: DecimalMark | None = None
