"""Why one home has the value it has, in figures that can be checked against the index file."""

from dataclasses import replace

import numpy as np

from housetick.books.block import REGION_CODES, Block
from housetick.books.indexing import FEWEST_SALES, LARGEST_GROWTH, IndexLevel, IndexTable
from housetick.books.price_age import book_freshness
from housetick.contracts.choices import IndexMethod
from housetick.contracts.loans import Working
from housetick.contracts.market import stale_notes
from housetick.contracts.periods import month_label, parse_month
from housetick.contracts.regions import NAMES
from housetick.market.areas import tier_of
from housetick.market.house_prices import PROPERTY_TYPES, price_series
from housetick.market.market import Market
from housetick.market.postcodes import in_doubt


def explain(home: Block, table: IndexTable, market: Market) -> Working:
    """`home` holds one loan."""
    loan, indexed = home.frame.row(0, named=True), home.indexed(table)
    area, placed_by = table.geography.locate(*home.places.pairs[loan["place"]])
    steps = [f"Placed in {_named(area, market)} by {placed_by}."]
    if in_doubt(home.frame["postcode"])[0] and placed_by != "area code":
        steps.append(f'"{loan["postcode"]}" is not a valid postcode, so its sector is in doubt.')
    steps += stale_notes(book_freshness(np.bincount(indexed.regions, minlength=len(REGION_CODES)), table, market))
    level, month = IndexLevel(indexed.levels[0]), loan["month"]
    if (
        level is IndexLevel.NO_VALUATION
        or level is IndexLevel.NOT_INDEXED
        or table.as_at is None
        or table.latest is None
    ):
        steps.append(
            {
                IndexLevel.NO_VALUATION: "The tape gives no valuation, or no date for it.",
                IndexLevel.NO_INDEX: "No house prices have been published.",
                IndexLevel.NOT_INDEXED: "The valuation is later than the index's latest month, and keeps its value.",
            }[level]
        )
        return Working(area, placed_by, "", None, None, tuple(steps))

    if level is IndexLevel.NATIONWIDE:
        return _chained(Working(area, placed_by, "", None, None, tuple(steps)), home, table, table.as_at)
    used = table.areas[indexed.sources[0]] if indexed.valued[0] else None
    ends = (month, table.as_at)
    for candidate in table.candidates(area):
        if candidate == used:
            break
        steps.append(f"{_named(candidate, market)} {_why_not(candidate, loan['property_type'], ends, table)}.")
    if used is None:
        return Working(area, placed_by, "", None, None, (*steps, "No series has both months, so it is not valued."))

    if used in table.geography.successors(area):
        steps.append(f"{area} has been replaced by {_named(used, market)}, which the index now follows.")
    kind = loan["property_type"] if indexed.by_type[0] else 0
    if kind != loan["property_type"]:
        steps.append(
            f"There are no {PROPERTY_TYPES[loan['property_type']]} prices for both months: all types are used."
        )
    name = price_series(used, PROPERTY_TYPES[kind])
    then, now = (float(table.grid.prices(used)[kind, end - table.grid.first]) for end in ends)
    steps += _repairs(used, kind, ends, table, market)
    steps.append(
        f"{_named(used, market)} went from {then:,.2f} at {month_label(month)} to {now:,.2f} at "
        f"{month_label(table.as_at)}: a factor of {now / then:.6f}."
    )
    if table.shock:
        steps.append(f"A shock of {table.shock:+.2%} is applied.")
    return Working(area, placed_by, name, then, now, tuple(steps))


def _chained(placed: Working, home: Block, table: IndexTable, as_at: int) -> Working:
    """Its prices are Nationwide's, with the later one carried on to the as-at month."""
    grid, chaining, row = table.grid, table.chaining(placed.area), table.row(placed.area)
    assert chaining
    kind, month, slot = home.column("property_type")[0], home.column("month")[0], table.slots(home.column("month"))[0]
    joint, factor = int(table.joints[row, kind]), table.factors[row, kind, slot] / (1 + table.shock)
    then, joined = (float(grid.nationwide(chaining.series)[end - grid.first]) for end in (month, joint))
    steps = [
        "ARAC's method takes Nationwide's index here."
        if table.method is IndexMethod.ARAC
        else "No UK HPI series reaches back to it.",
        f"{chaining.series} went from {then:,.2f} at {month_label(month)} to {joined:,.2f} at {month_label(joint)}.",
    ]
    if (adjustment := chaining.adjustments(grid, joint - grid.first)[month - grid.first]) != 1:
        steps.append(f"The Land Registry's growth over Nationwide's in that time is a factor of {adjustment:.6f}.")
    if joint != as_at:
        source = _named(table.areas[table.sources[row, kind, joint - table.month_before_slots]], table.market)
        steps.append(
            f"{source} grew by a factor of {factor * then / joined / adjustment:.6f} from then to {month_label(as_at)}."
        )
    steps += [f"A shock of {table.shock:+.2%} is applied."] * bool(table.shock)
    return replace(
        placed, series=chaining.series, price_then=then, price_now=then * float(factor), steps=(*placed.steps, *steps)
    )


def _named(area: str, market: Market) -> str:
    series, known = market.series.get(price_series(area)), market.geography.areas.get(area)
    name = NAMES.get(area) or (series and series.title) or (known and known.name)
    return f"{name} ({area})" if name else f"{tier_of(area)} {area}"


def _why_not(area: str, kind: int, ends: tuple[int, int], table: IndexTable) -> str:
    grid = table.grid
    if area not in grid.last_month:
        return "has no prices"
    for end in ends:
        if end < grid.first or np.isnan(grid.prices(area)[[0, kind], end - grid.first]).all():
            return f"has no price for {month_label(end)}"
    then, now = (grid.prices(area)[[kind, 0], end - grid.first] for end in ends)
    if (now / then > LARGEST_GROWTH).any():
        return f"has prices that grow over {LARGEST_GROWTH:,} times, which cannot be right"
    sales, end = min((grid.sales(area)[end - grid.first], end) for end in ends)
    if np.isnan(sales):
        return "has no sales volumes, so its prices cannot be relied on"
    return f"had {sales:g} sales in the three months around {month_label(end)}, and {FEWEST_SALES} are needed"


def _repairs(area: str, kind: int, ends: tuple[int, int], table: IndexTable, market: Market) -> list[str]:
    """Where either price is not simply the published one."""
    grid, name = table.grid, price_series(area, PROPERTY_TYPES[kind])
    published = ~np.isnan(grid.published(area)[kind])
    steps = []
    for end in dict.fromkeys(ends):
        at = end - grid.first
        if not published[at]:
            since = int(np.flatnonzero(published[:at])[-1])
            around = [each for each in table.geography.containing(area) if each in grid.last_month]
            parent = next((each for each in around if not np.isnan(grid.prices(each)[kind, at])), around[0])
            steps.append(
                f"It has no price for {month_label(end)}, so is carried on from {month_label(grid.first + since)} "
                f"with the growth of {_named(parent, market)}."
            )
    for link in market.series[name].links:
        if "Q" in link.period or min(ends) < parse_month(link.period):
            steps.append(
                f"Prices before {link.period} are linked to a later reference by a factor of {link.factor:.6f}."
            )
    return steps


def thin_inputs(block: Block, table: IndexTable, market: Market) -> list[str]:
    """What more a user could give, for a closer index."""
    grid, found = table.grid, []
    if table.latest != grid.months[-1]:
        found.append(f"Some series run to {month_label(grid.months[-1])}, but the index as a whole ends earlier.")
    if all(np.isnan(series.volumes).all() for series in market.series.values()):
        found.append("With no sales volumes, no district or county can be used. Add the sales file with --index.")
    if not market.geography.sectors and any(not area for area, _ in block.places.pairs):
        found.append("With no postcode look-up, a postcode gives only a region. Add one with --geography.")
    return found
