"""Which two times a pack compares."""

from dataclasses import dataclass, replace
from datetime import date
from typing import NamedTuple

from housetick.client import Client
from housetick.client.calls import Version
from housetick.contracts.bridges import Bridge
from housetick.contracts.choices import BookKind
from housetick.contracts.errors import InputError, NotFoundError
from housetick.contracts.names import names_a_close
from housetick.contracts.slices import SliceQuery
from housetick.contracts.trends import Trend, TrendRow


@dataclass(frozen=True, slots=True, kw_only=True)
class PackRequest:
    """A book, the two times to compare, and what else to show."""

    portfolio: str
    version: Version = None
    """With none, it is the book's last close, or the present if it has no close or `present` is set."""
    present: bool = False
    from_version: Version = None
    """With none, it is the close before."""
    basis: str = ""
    on: str | None = None
    from_on: str | None = None
    """For equity release, the days to price the two ends on. With none, each is as it was published."""
    slices: tuple[SliceQuery, ...] = ()
    """These are shown after the book's saved slices."""
    top: int


class End(NamedTuple):
    """One of the two times."""

    portfolio: str
    """The name that the book had then."""
    version: int
    label: str
    day: date | None
    """The day to which it reports, if it is a close."""
    basis: str
    on: str | None
    """For equity release, the basis, and any day that was chosen to price it on."""


@dataclass(frozen=True, slots=True, kw_only=True)
class Ends:
    """The two times, with the trend up to the later and the bridge between. A first close has only itself."""

    this: End
    last: End | None
    trend: Trend
    bridge: Bridge | None

    @property
    def both(self) -> list[End]:
        """The ends that there are, the earlier first."""
        return [self.last, self.this] if self.last else [self.this]


def ends_of(client: Client, request: PackRequest) -> Ends:
    trend = _trend_to_the_end(client, request)
    if trend.kind is BookKind.MORTGAGE and (request.on or request.from_on):
        raise InputError(f'"{request.portfolio}" is a book of mortgages. --on and --from-on are for equity release.')
    row = trend.rows[-1]
    this = End(
        portfolio=row.portfolio,
        version=row.version,
        label=row.close or f"{row.day} (not closed)",
        day=row.day if row.close else None,
        basis=row.basis,
        on=request.on,
    )
    last_row = _row_to_compare_with(trend, request)
    from_version = last_row.version if last_row else request.from_version
    if from_version is None:
        if request.from_on:
            raise InputError("--from-on: there is no earlier close to compare with. Choose a version with --from.")
        return Ends(this=this, last=None, trend=trend, bridge=None)
    bridge = client.bridge(
        this.portfolio,
        from_version,
        this.version,
        # Left to itself, a bridge would open on the closing basis, and not at the figures that were reported.
        from_basis=last_row.basis if last_row else request.basis,
        basis=request.basis,
        from_on=request.from_on,
        on=request.on,
    )
    opening = bridge.opening
    last = End(
        portfolio=opening.portfolio,
        version=opening.version,
        label=opening.close or f"Version {opening.version}",
        day=opening.close_day,
        basis=opening.basis,
        on=request.from_on,
    )
    if last_row:
        # Several closes may name its version, and the bridge knows it only by the latest.
        last = last._replace(label=last_row.close, day=last_row.day)
    return Ends(this=this, last=last, trend=trend, bridge=bridge)


def _row_to_compare_with(trend: Trend, request: PackRequest) -> TrendRow | None:
    """Return the earlier close that was asked for, or else the last one that names another version."""
    *earlier, this = trend.rows
    for row in reversed(earlier):
        if request.from_version is None and row.version != this.version:
            return row
        if str(request.from_version) in (row.close, str(row.version)):
            return row
    return None


def _trend_to_the_end(client: Client, request: PackRequest) -> Trend:
    """Return the book's trend, with a last row that is the time that the pack is of."""
    version = request.version
    if request.present and version is not None:
        raise InputError("Give --version or --present, not both.")
    is_a_close = isinstance(version, str) and names_a_close(version)
    if not request.present and (version is None or is_a_close):
        closes = client.trend(request.portfolio, basis=request.basis)
        names = [row.close for row in closes.rows]
        if is_a_close:
            if version not in names:
                raise NotFoundError.among(f'close of "{request.portfolio}" called', str(version), names)
            return replace(closes, rows=closes.rows[: names.index(version) + 1])
        if closes.rows:
            return closes
    return client.trend(request.portfolio, version, with_present=True, basis=request.basis)
