"""Which two times a pack compares."""

from dataclasses import dataclass, replace
from typing import NamedTuple

from housetick.client import Client
from housetick.client.calls import Version
from housetick.contracts.bridges import Bridge
from housetick.contracts.errors import InputError, NotFoundError
from housetick.contracts.names import names_a_close
from housetick.contracts.slices import SliceQuery
from housetick.contracts.trends import Trend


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
    slices: tuple[SliceQuery, ...] = ()
    """These are shown after the book's saved slices."""
    top: int


class End(NamedTuple):
    """One of the two times."""

    portfolio: str
    """The name that the book had then."""
    version: int
    label: str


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
    row = trend.rows[-1]
    this = End(portfolio=row.portfolio, version=row.version, label=row.close or f"{row.day} (not closed)")
    from_version = request.from_version
    if from_version is None and len(trend.rows) > 1:
        from_version = trend.rows[-2].version
    if from_version is None:
        return Ends(this=this, last=None, trend=trend, bridge=None)
    bridge = client.bridge(this.portfolio, from_version, this.version, from_basis=request.basis, basis=request.basis)
    opening = bridge.opening
    last = End(
        portfolio=opening.portfolio, version=opening.version, label=opening.close or f"Version {opening.version}"
    )
    return Ends(this=this, last=last, trend=trend, bridge=bridge)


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
