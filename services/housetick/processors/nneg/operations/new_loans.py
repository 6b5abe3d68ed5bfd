"""Pricing new loans from a basis's file. A worker calls the same functions of the model, on the journal's basis."""

from collections.abc import Callable
from dataclasses import dataclass

from housetick.contracts.nneg import LargestAdvance, Quote, QuoteTerms, RateCard
from housetick.processors.nneg.model import quotes
from housetick.processors.nneg.operations.pricers import PricerRequest


@dataclass(frozen=True, slots=True, kw_only=True)
class QuoteRequest:
    """A new loan, and what to price it on."""

    terms: QuoteTerms
    pricer: PricerRequest


def quote(request: QuoteRequest, say: Callable[[str], None]) -> Quote:
    """Price one new loan."""
    pricer, _ = request.pricer.read(say)
    return quotes.quote(request.terms, pricer)


def rate_card(request: PricerRequest, say: Callable[[str], None]) -> RateCard:
    """Price the new loans that the basis's `card` section lists."""
    pricer, _ = request.read(say)
    return quotes.rate_card(pricer)


def largest_advances(request: PricerRequest, say: Callable[[str], None]) -> tuple[LargestAdvance, ...]:
    """Return the rate card's largest advances. They come with no footing, so its notes are said."""
    pricer, _ = request.read(say)
    quotes.check_can_price_linked_loans(pricer)
    for note in pricer.footing.notes:
        say(note)
    return quotes.largest_advances_by_age(pricer)
