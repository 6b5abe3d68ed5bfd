"""Pricing new loans: a quote for one, and a rate card of many."""

import itertools
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from housetick.contracts.choices import Product
from housetick.contracts.errors import InputError
from housetick.contracts.nneg import (
    BASIS_POINTS,
    HIGHEST_PREMIUM,
    CardCell,
    LargestAdvance,
    Quote,
    QuoteTerms,
    RateCard,
)
from housetick.market.series import Floats
from housetick.processors.nneg.model.exits import lives_of
from housetick.processors.nneg.model.kernel import COST, VALUE, Loans
from housetick.processors.nneg.model.largest_advances import largest_advances
from housetick.processors.nneg.model.pricing import Couples, Pricer, expected_exit_years

_HALVINGS = 30
"""This many narrow a premium to well under the last decimal place that is shown."""
_CARD_HOME_VALUE = 100
"""On a home worth 100, the advance is the LTV in percent."""


def quote(terms: QuoteTerms, pricer: Pricer, version: int = 0) -> Quote:
    """Price one new loan. `version` is the journal's, and a quote from files has none."""
    if pricer.curve is None:
        raise InputError(pricer.what_is_missing)
    if terms.product is Product.INDEX_LINKED:
        check_can_price_linked_loans(pricer)
    loan, running = _new_loans([terms], pricer)
    (figures,) = pricer.prices(loan, running)
    cost = float(figures[COST])
    years = pricer.year_by_year(loan, running)
    (premium_bp,) = _breakeven_premiums_bp(loan, running, pricer)
    # A drawing is made at the end of each year that the loan can outlast.
    most_drawings = len(years) - 1
    total_advance = terms.advance + min(terms.undrawn, terms.drawdown * most_drawings)
    return Quote(
        version=version,
        footing=pricer.footing,
        guarantee_cost=round(cost, 2),
        cost_pct=cost / total_advance * 100,
        loan_value=round(float(figures[VALUE]), 2),
        breakeven_premium_bp=premium_bp,
        expected_exit_years=expected_exit_years(years),
        years=years,
        total_advance=total_advance,
        largest_advances=_largest_advances_on_the_home(terms, running[0], pricer),
    )


def check_can_price_linked_loans(pricer: Pricer) -> None:
    """Raise an InputError that says what an index-linked loan's price lacks, if it lacks anything."""
    if pricer.basis.index_linked is None:
        raise InputError(
            f'The basis "{pricer.name}" cannot price an index-linked loan. Give it an index_linked section.'
        )
    if pricer.linked_growth.problem:
        raise InputError(pricer.linked_growth.problem)


def rate_card(pricer: Pricer, version: int = 0) -> RateCard:
    """Price the loans that the basis's `card` section lists. Without a curve, the card has no cells."""
    cells = () if pricer.curve is None else _card_cells(pricer)
    return RateCard(
        version=version,
        footing=pricer.footing,
        sex=pricer.basis.card.sex,
        cells=cells,
        largest_advances=largest_advances_by_age(pricer),
    )


def _largest_advances_on_the_home(terms: QuoteTerms, running: Floats, pricer: Pricer) -> tuple[LargestAdvance, ...]:
    """Return what a quote's borrowers could have. A roll-up loan has no charge over the index, so takes the card's."""
    outlook = pricer.linked_outlook()
    if outlook is None:
        return ()
    is_linked = terms.product is Product.INDEX_LINKED
    charge_pct = terms.rate_pct if is_linked else pricer.basis.card.index_linked_rate_pct
    return largest_advances(
        ages=terms.age, charge_pct=charge_pct, running=running, outlook=outlook, home_value=terms.value
    )


def largest_advances_by_age(pricer: Pricer) -> tuple[LargestAdvance, ...]:
    """Return the largest advances for each age on the card. A pricer that cannot price linked loans has none."""
    outlook = pricer.linked_outlook()
    if outlook is None:
        return ()
    card = pricer.basis.card
    advances: list[LargestAdvance] = []
    for age in dict.fromkeys(card.ages):  # An age that is listed twice would give two metrics with the same labels.
        ages = tuple(age for _ in card.sex)
        lives = lives_of(ages=ages, sexes=card.sex)
        (running,) = pricer.running_chances(Couples(first=np.array([lives.first]), second=np.array([lives.second])))
        advances += largest_advances(ages=ages, charge_pct=card.index_linked_rate_pct, running=running, outlook=outlook)
    return tuple(advances)


def _card_cells(pricer: Pricer) -> tuple[CardCell, ...]:
    offers = _card_offers(pricer)
    loans, running = _new_loans(offers, pricer)
    costs = pricer.prices(loans, running)[:, COST]
    costs_pct = (costs / loans.balance * 100).round(decimals=6).tolist()
    premiums_bp = _breakeven_premiums_bp(loans, running, pricer)
    return tuple(
        CardCell(
            product=offer.product,
            rate_pct=offer.rate_pct,
            age=offer.age[0],
            ltv_pct=offer.advance,
            cost_pct=cost_pct,
            breakeven_premium_bp=premium_bp,
        )
        for offer, cost_pct, premium_bp in zip(offers, costs_pct, premiums_bp, strict=True)
    )


def _card_offers(pricer: Pricer) -> list[QuoteTerms]:
    """Return a loan for each product, age and LTV on the card."""
    card = pricer.basis.card
    rates_pct = {Product.ROLL_UP: card.roll_up_rate_pct}
    if pricer.linked_growth.growth_pct is not None:
        rates_pct[Product.INDEX_LINKED] = card.index_linked_rate_pct
    return [
        QuoteTerms(
            value=_CARD_HOME_VALUE,
            advance=ltv_pct,
            rate_pct=rates_pct[product],
            age=tuple(age for _ in card.sex),
            sex=card.sex,
            product=product,
        )
        for product, age, ltv_pct in itertools.product(rates_pct, card.ages, card.ltvs_pct)
    ]


def _new_loans(offers: Sequence[QuoteTerms], pricer: Pricer) -> tuple[Loans, Floats]:
    """Return some offers as the kernel's columns, and the chances that they are still running in each year."""
    lives_by_offer = [lives_of(ages=offer.age, sexes=offer.sex) for offer in offers]
    first_lives = np.array([lives.first for lives in lives_by_offer])
    second_lives = np.array([lives.second for lives in lives_by_offer])
    couples, couple_of_loan = Couples.among(first_lives, second_lives)
    loans = Loans(
        value=np.array([offer.value for offer in offers], dtype=np.float64),
        balance=np.array([offer.advance for offer in offers], dtype=np.float64),
        rate=np.array([offer.rate_pct for offer in offers], dtype=np.float64) / 100,
        linked=np.array([offer.product is Product.INDEX_LINKED for offer in offers]),
        drawdown=np.array([offer.drawdown for offer in offers], dtype=np.float64),
        undrawn=np.array([offer.undrawn for offer in offers], dtype=np.float64),
        years_since_valuation=np.zeros(len(offers)),
        couple=couple_of_loan,
    )
    return loans, pricer.running_chances(couples)


def _breakeven_premiums_bp(loans: Loans, running: Floats, pricer: Pricer) -> list[float | None]:
    """Return the extra rate at which each loan, with its guarantee, is worth what it was without one.

    It is None if the highest premium is not enough. A higher rate never makes a loan worth less, so there is one such
    rate at most, and it is found by bisection for all the loans at once.
    """
    figures = pricer.prices(loans, running)
    value_without_guarantee = figures[:, COST] + figures[:, VALUE]

    def is_enough(premiums: Floats) -> NDArray[np.bool_]:
        with_premiums = loans._replace(rate=loans.rate + premiums)
        return pricer.prices(with_premiums, running)[:, VALUE] >= value_without_guarantee

    premiums = np.full(len(figures), HIGHEST_PREMIUM)
    can_break_even = is_enough(premiums)
    for halving in range(1, _HALVINGS + 1):
        lower = premiums - HIGHEST_PREMIUM / 2**halving
        premiums = np.where(is_enough(lower), lower, premiums)

    premiums_bp = (premiums * BASIS_POINTS).round(decimals=4).tolist()
    return [premium if exists else None for premium, exists in zip(premiums_bp, can_break_even, strict=True)]
