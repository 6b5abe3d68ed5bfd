"""Pricing new loans from a basis's file. A worker calls the same two functions of the model, on the journal's basis."""

from collections.abc import Callable
from dataclasses import dataclass

from housetick.contracts.nneg import Quote, QuoteTerms, RateCard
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
