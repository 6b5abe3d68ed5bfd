"""Saying, from files, why the cost of an equity-release book's guarantees has moved."""

from housetick.contracts.bridges import Bridge, BridgeQuery
from housetick.processors.nneg.model.bridge import GuaranteeBridge
from housetick.processors.nneg.operations.books import PricedTape, PriceRequest, price
from housetick.readers.tapes.reading import RejectsHandler, Say


def bridge(
    query: BridgeQuery,
    say: Say,
    *,
    opening: PriceRequest,
    closing: PriceRequest,
    on_rejects: RejectsHandler,
    on_earlier_rejects: RejectsHandler,
) -> Bridge:
    """Price the book as it is and as it was, and bridge the two. A note that both ends have is said once."""
    said = set()

    def say_once(note: str) -> None:
        if note not in said:
            said.add(note)
            say(note)

    later = price(closing, say_once, on_rejects=on_rejects)
    earlier = price(opening, say_once, on_rejects=on_earlier_rejects)
    return bridge_between(earlier, later, query)


def bridge_between(earlier: PricedTape, later: PricedTape, query: BridgeQuery) -> Bridge:
    old_block, opening = earlier.block_and_view()
    block, closing = later.block_and_view()
    return GuaranteeBridge(query, opening=opening, closing=closing).of(old_block=old_block, block=block)
