"""Why one home has the value it has, in figures that can be checked against the index file."""

from dataclasses import dataclass, replace

import numpy as np

from housetick.books.area_names import area_label
from housetick.books.block import Block, Indexed
from housetick.books.dating import dating_notes
from housetick.books.indexing import LARGEST_GROWTH, IndexLevel, IndexTable
from housetick.books.places import REGION_CODES
from housetick.books.placing import postcode_steps
from housetick.books.price_age import book_freshness
from housetick.books.prices import ALL_TYPES, PriceGrid
from housetick.contracts.choices import IndexMethod
from housetick.contracts.loans import Working  # It was published under this path.
from housetick.contracts.market import stale_notes
from housetick.contracts.periods import Frequency, month_label, parse_month, parse_period
from housetick.market.areas import is_inside_a_county
from housetick.market.house_prices import FEWEST_SALES, PROPERTY_TYPES
from housetick.market.market import Market
from housetick.market.postcodes import in_doubt
from housetick.market.sales_index import BASE, relative_in
from housetick.market.series import Series

_WHY_NOT_INDEXED = {
    IndexLevel.NO_VALUATION: "The tape gives no valuation, or no date for it.",
    IndexLevel.NO_INDEX: "No house prices have been published.",
    IndexLevel.NOT_INDEXED: "The valuation is later than the index's latest month, and keeps its value.",
}


@dataclass(frozen=True, slots=True, kw_only=True)
class _Span:
    """The growth that a home needs: that of its type, from its valuation month to the as-at month."""

    type_row: int
    """The type's position in PROPERTY_TYPES."""
    valued_in: int
    as_at: int

    @property
    def ends(self) -> tuple[int, int]:
        return (self.valued_in, self.as_at)


def explain(home: Block, table: IndexTable, market: Market) -> Working:
    """Return the working behind the value of a home, which is given as a block of one loan."""
    loan = home.frame.row(0, named=True)
    indexed = home.indexed(table)
    placed = _placing(home, indexed, table, market)
    level = IndexLevel(indexed.levels[0])
    if level in (IndexLevel.NO_VALUATION, IndexLevel.NOT_INDEXED) or table.as_at is None:
        return _followed_by(placed, [_WHY_NOT_INDEXED[level]])
    span = _Span(type_row=loan["property_type"], valued_in=loan["month"], as_at=table.as_at)
    if level is IndexLevel.NATIONWIDE:
        working = _by_nationwide(placed, span, table)
    else:
        working = _by_uk_hpi(placed, span, indexed=indexed, table=table, market=market)
    if not indexed.valued[0]:
        return working
    if table.method is IndexMethod.LOCAL:
        working = _with_local_growth(working, span, sector=home.places.pairs[loan["place"]][1], table=table)
    return _followed_by(working, _shock_steps(table))


def _placing(home: Block, indexed: Indexed, table: IndexTable, market: Market) -> Working:
    """Return the start of the working, which says where the home is and whether the prices there are stale."""
    area_code, sector = home.places.pairs[home.frame["place"][0]]
    area, placed_by = table.geography.locate(area_code, sector)
    steps = [f"Placed in {area_label(area, market)} by {placed_by}."]
    postcode = home.frame["postcode"]
    if in_doubt(postcode)[0] and not area_code:
        steps.append(f'"{postcode[0]}" is not a valid postcode, so its sector is in doubt.')
    steps += postcode_steps(home, table.geography)
    loans_by_region = np.bincount(indexed.regions, minlength=len(REGION_CODES))
    steps += stale_notes(book_freshness(loans_by_region, table, market))
    steps += dating_notes(table, market)
    return Working(area=area, placed_by=placed_by, series="", price_then=None, price_now=None, steps=tuple(steps))


def _followed_by(working: Working, steps: list[str]) -> Working:
    return replace(working, steps=(*working.steps, *steps))


def _by_uk_hpi(placed: Working, span: _Span, *, indexed: Indexed, table: IndexTable, market: Market) -> Working:
    """Finish the working with the areas that were passed over, and the prices of the one that was used, if any was."""
    grid = table.grid
    used = table.areas[indexed.area_positions[0]] if indexed.valued[0] else None
    steps = []
    if table.method.follows_arac and is_inside_a_county(placed.area):
        district = area_label(placed.area, market)
        steps.append(f"{district} is a district inside a county, and ARAC's method does not use its prices.")
        if table.geography.lacks_county(placed.area):
            steps.append("No look-up says which county it is in.")
    for candidate in table.candidates(placed.area):
        if candidate == used:
            break
        steps.append(f"{area_label(candidate, market)} {_why_passed_over(candidate, span, grid)}.")
    if used is None:
        return _followed_by(placed, [*steps, "No series has both months, so it is not valued."])

    if used in table.geography.successors(placed.area):
        steps.append(f"{placed.area} has been replaced by {area_label(used, market)}, which the index now follows.")
    if span.type_row != ALL_TYPES and not indexed.by_type[0]:
        steps.append(f"There are no {PROPERTY_TYPES[span.type_row]} prices for both months: all types are used.")
        span = replace(span, type_row=ALL_TYPES)
    series = grid.series(used, PROPERTY_TYPES[span.type_row])
    assert series
    prices = grid.prices(used)[span.type_row]
    price_then = float(prices[span.valued_in - grid.first])
    price_now = float(prices[span.as_at - grid.first])
    steps += _gap_steps(used, span, grid, market)
    steps += _link_steps(series, span)
    steps.append(
        f"{area_label(used, market)} went from £{price_then:,.2f} at {month_label(span.valued_in)} "
        f"to £{price_now:,.2f} at {month_label(span.as_at)}: a factor of {price_now / price_then:.6f}."
    )
    return replace(_followed_by(placed, steps), series=series.name, price_then=price_then, price_now=price_now)


def _by_nationwide(placed: Working, span: _Span, table: IndexTable) -> Working:
    """Finish the working with Nationwide's prices. The later one is carried on from the joint to the as-at month."""
    grid = table.grid
    chaining = table.chaining(placed.area)
    assert chaining
    row = table.row(placed.area)
    joint = int(table.joints[row, span.type_row])
    factor = table.factors[row, span.type_row, span.valued_in - table.month_before_slots] / (1 + table.shock)
    prices = grid.nationwide(chaining.series)
    price_then = float(prices[span.valued_in - grid.first])
    price_at_joint = float(prices[joint - grid.first])
    adjustment = chaining.adjustments(grid, joint - grid.first)[span.valued_in - grid.first]

    if table.method.follows_arac:
        steps = ["ARAC's method takes Nationwide's index here."]
    else:
        steps = ["No UK HPI series reaches back to it."]
    steps.append(
        f"{chaining.series} went from {price_then:,.2f} at {month_label(span.valued_in)} "
        f"to {price_at_joint:,.2f} at {month_label(joint)}."
    )
    if adjustment != 1:
        steps.append(f"The Land Registry's growth over Nationwide's in that time is a factor of {adjustment:.6f}.")
    if joint != span.as_at:
        later_area = table.areas[table.area_positions[row, span.type_row, joint - table.month_before_slots]]
        later_growth = factor * price_then / price_at_joint / adjustment
        steps.append(
            f"{area_label(later_area, table.market)} grew by a factor of {later_growth:.6f} "
            f"from then to {month_label(span.as_at)}."
        )
    price_now = price_then * float(factor)
    return replace(_followed_by(placed, steps), series=chaining.series, price_then=price_then, price_now=price_now)


def _with_local_growth(working: Working, span: _Span, *, sector: str, table: IndexTable) -> Working:
    """Go on from the UK HPI's prices to the local ones."""
    relative = table.market.sales_index.relative(sector, PROPERTY_TYPES[span.type_row])
    if relative is None:
        return _followed_by(working, ["Its outcode has no local series, so it follows those prices alone."])
    assert working.price_then is not None
    assert working.price_now is not None
    then, now = relative_in(relative, np.array(span.ends)).tolist()
    step = (
        f"Against those prices, {relative.name} went from {BASE * then:.3f} to {BASE * now:.3f}: "
        f"a further factor of {now / then:.6f}."
    )
    return replace(
        _followed_by(working, [step]), price_then=working.price_then * then, price_now=working.price_now * now
    )


def _shock_steps(table: IndexTable) -> list[str]:
    return [f"A shock of {table.shock:+.2%} is applied."] if table.shock else []


def _why_passed_over(area: str, span: _Span, grid: PriceGrid) -> str:
    """Say why an area could not value the home, in words that follow the area's name."""
    if area not in grid.last_month:
        return "has no prices"
    prices = grid.prices(area)[[span.type_row, ALL_TYPES]]
    for month in span.ends:
        if month < grid.first or np.isnan(prices[:, month - grid.first]).all():
            return f"has no price for {month_label(month)}"
    growth = prices[:, span.as_at - grid.first] / prices[:, span.valued_in - grid.first]
    if (growth > LARGEST_GROWTH).any():
        return f"has prices that grow over {LARGEST_GROWTH:,} times, which cannot be right"
    sales_of_the_type = grid.sales_by_type_in([area])[0, span.type_row]
    sales_by_month = np.where(np.isnan(sales_of_the_type), grid.sales(area), sales_of_the_type)
    fewest_sales, month = min((sales_by_month[month - grid.first], month) for month in span.ends)
    if np.isnan(fewest_sales):
        return "has no sales volumes, so its prices cannot be relied on"
    by_type = not np.isnan(sales_of_the_type[month - grid.first])
    noun = f"{PROPERTY_TYPES[span.type_row]} sales" if by_type and span.type_row != ALL_TYPES else "sales"
    return f"had {fewest_sales:g} {noun} in the three months around {month_label(month)}, and {FEWEST_SALES} are needed"


def _gap_steps(area: str, span: _Span, grid: PriceGrid, market: Market) -> list[str]:
    """Say how each of the two prices was arrived at, if the area did not publish it."""
    steps = []
    for month in dict.fromkeys(span.ends):
        for fill in grid.fills(area):
            for since in fill.since[(fill.types == span.type_row) & (fill.months == month - grid.first)].tolist():
                steps.append(
                    f"It has no price for {month_label(month)}, so is carried on from "
                    f"{month_label(grid.first + since)} with the growth of {area_label(fill.parent, market)}."
                )
    return steps


def _link_steps(series: Series, span: _Span) -> list[str]:
    """Name the changes of reference that either price has been scaled for. A quarterly series' are always named."""
    steps = []
    for link in series.links:
        is_quarterly = parse_period(link.period).frequency is Frequency.QUARTERLY
        if is_quarterly or min(span.ends) < parse_month(link.period):
            steps.append(
                f"Prices before {link.period} are linked to a later reference by a factor of {link.factor:.6f}."
            )
    return steps


def thin_inputs(block: Block, table: IndexTable, market: Market) -> list[str]:
    """Return notes on what more a user could give, for homes to be indexed more closely."""
    notes = []
    last_month = table.grid.months[-1]
    if table.latest != last_month:
        notes.append(f"Some series run to {month_label(last_month)}, but the index as a whole ends earlier.")
    counts_sales = table.method.follows_arac and market.sales_index.series
    if not counts_sales and all(np.isnan(series.volumes).all() for series in market.series.values()):
        notes.append("With no sales volumes, no district or county can be used. Add the sales file with --index.")
    if not market.geography.sectors and any(not area_code for area_code, _sector in block.places.pairs):
        notes.append("With no postcode look-up, a postcode gives only a region. Add one with --geography.")
    return notes
