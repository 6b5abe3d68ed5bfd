"""Comparing a file of sales with those that are known, and the reasons to hold it until an operator has looked."""

import math
from dataclasses import dataclass
from datetime import date

import polars as pl

from housetick.sales.rows import IS_DELETION, SALE_COLUMNS, RowStatus, last_words, outcodes_of

_MANY_SALES = 10
_LARGEST_SHARE_DELETED = 0.1
_LARGEST_PRICE_FACTOR = 3
_ROWS_SAMPLED = 50_000

_CONTENTS = pl.struct(SALE_COLUMNS.names()).hash()
"""What tells whether two rows say the same. It is never stored."""
_HAS_AN_ADDRESS_AND_NO_ID = pl.col("home").is_not_null() & pl.col("id").is_null()


@dataclass(frozen=True, slots=True, kw_only=True)
class SalesComparison:
    """What a file would do to the sales that are known."""

    added: int
    changed: int
    deleted: int
    replaced_ids: pl.Series
    """The file's ids that an earlier file has too."""
    notes: tuple[str, ...]
    doubts: tuple[str, ...]


class SalesGuard:
    """Compares a file with the earlier ones. It sees their rows a part at a time, so they need not fit in memory."""

    def __init__(self, offered: pl.DataFrame) -> None:
        """`offered` has a file's rows, with no id twice."""
        self._offered = offered
        self._offered_ids = offered["id"].drop_nulls().implode()
        self._with_offered_ids = [_summed_up(offered.clear())]
        self._price_sums = [_price_sums(offered.clear())]
        self._contents_without_ids = offered.filter(_HAS_AN_ADDRESS_AND_NO_ID).select(_CONTENTS).to_series()
        self._known_again = 0
        self._known_rows = 0
        self._last_known_day = date.min

    def see(self, known: pl.DataFrame) -> None:
        self._with_offered_ids.append(_summed_up(known.filter(pl.col("id").is_in(self._offered_ids))))
        self._price_sums.append(_price_sums(known))
        if len(self._contents_without_ids):
            self._known_again += known.filter(_CONTENTS.is_in(self._contents_without_ids.implode())).height
        self._known_rows += known.height
        self._last_known_day = max(self._last_known_day, _last_day(known))

    def comparison(self, today: date) -> SalesComparison:
        offered = self._offered
        known = last_words(pl.concat(self._with_offered_ids))
        is_known = pl.col("id").is_in(known["id"].implode()).fill_null(False)
        unknown_statuses = offered.select(pl.col("status").filter(~is_known))["status"]
        both = _summed_up(offered.filter(is_known)).join(known, on="id", suffix="_before")

        stood = pl.col("status_before") != RowStatus.DELETED.value
        differs = pl.col("contents") != pl.col("contents_before")
        deleted = both.filter(IS_DELETION & stood).height
        changed = both.filter(~IS_DELETION & stood & differs).height
        restored = both.filter(~IS_DELETION & ~stood).height
        added = int((unknown_statuses != RowStatus.DELETED.value).sum()) + restored
        contradicted = restored + both.filter(pl.col("status") == RowStatus.ADDED.value, stood & differs).height

        notes = [f"Sales added: {added:,}. Changed: {changed:,}. Deleted: {deleted:,}."]
        if unmatched := int((unknown_statuses != RowStatus.ADDED.value).sum()):
            notes.append(
                f"Changes and deletions of sales that no earlier file has: {unmatched:,}. Such a change is "
                "taken as a new sale. If the earlier files cover the same places, an update may have been missed."
            )
        doubts = [
            *self._older_vintage(contradicted),
            *self._too_many_deleted(deleted),
            *self._counted_twice(),
            *self._in_the_future(today),
            *self._jumping_prices(),
        ]
        return SalesComparison(
            added=added,
            changed=changed,
            deleted=deleted,
            replaced_ids=known["id"],
            notes=tuple(notes),
            doubts=tuple(doubts),
        )

    def _older_vintage(self, contradicted: int) -> list[str]:
        """Doubt a file that ends before what is known, and would put back sales as they were first registered."""
        last_day = _last_day(self._offered)
        if contradicted and last_day < self._last_known_day:
            return [
                f"It is an older vintage: its sales end at {last_day}, and {self._last_known_day} is already known. "
                f"It would put back {contradicted:,} sales that have since been changed or deleted."
            ]
        return []

    def _too_many_deleted(self, deleted: int) -> list[str]:
        if deleted >= _MANY_SALES and deleted > _LARGEST_SHARE_DELETED * self._known_rows:
            return [f"It deletes {deleted:,} sales, and the earlier files have only {self._known_rows:,} rows."]
        return []

    def _counted_twice(self) -> list[str]:
        if self._known_again:
            return [f"It has no ids for {self._known_again:,} sales that are known already, so they would count twice."]
        return []

    def _in_the_future(self, today: date) -> list[str]:
        if (last_day := _last_day(self._offered)) > today:
            return [f"It has a sale on {last_day}, which is still to come."]
        return []

    def _jumping_prices(self) -> list[str]:
        """Compare its prices with the known ones of the same outcodes in the nearest year. Pence would show so."""
        if not self._known_rows:
            return []
        mean_log_price = pl.col("log_prices").sum() / pl.col("sales").sum()
        known = pl.concat(self._price_sums).group_by("outcode", "year").agg(known=mean_log_price).sort("year")
        offered = _price_sums(self._offered).sort("year")
        both = offered.join_asof(
            known, on="year", by="outcode", strategy="nearest", tolerance=2, check_sortedness=False
        )
        both = both.drop_nulls("known")
        sales = both["sales"].sum()
        if sales < _MANY_SALES:
            return []
        factor = math.exp(both.select((pl.col("log_prices") - pl.col("known") * pl.col("sales")).sum()).item() / sales)
        if max(factor, 1 / factor) > _LARGEST_PRICE_FACTOR:
            return [f"Its prices are {factor:.3g} times those that are known for the same outcodes."]
        return []


def _summed_up(rows: pl.DataFrame) -> pl.DataFrame:
    return rows.select("id", "status", contents=_CONTENTS)


def _last_day(rows: pl.DataFrame) -> date:
    last_day: date | None = rows.select(pl.col("day").filter(~IS_DELETION).max()).item()
    return last_day or date.min


def _price_sums(rows: pl.DataFrame) -> pl.DataFrame:
    """Sum the prices by outcode and year. A sample of a large file shows a jump as well as all of it would."""
    return (
        rows.gather_every(max(rows.height // _ROWS_SAMPLED, 1))
        .lazy()
        .filter("standard", ~IS_DELETION)
        .group_by(outcode=outcodes_of(pl.col("postcode")), year=pl.col("day").dt.year())
        .agg(sales=pl.len(), log_prices=pl.col("price").log().sum())
        .collect()
    )
