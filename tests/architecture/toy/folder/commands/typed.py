"""The command that needs no broker."""

from housetick.processors.toy.model.rent import yearly_rent

from housetick.reports.terminal import pounds, show


def rent(price: float, yield_pct: float) -> None:
    show(pounds(yearly_rent(price=price, yield_pct=yield_pct)))
