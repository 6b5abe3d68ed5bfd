"""New loans: a quote for one, and a rate card of many."""

from collections.abc import Sequence

import numpy as np

from housetick.contracts.choices import Product, Sex
from housetick.contracts.errors import InputError
from housetick.contracts.nneg import HIGHEST_PREMIUM, CardCell, Quote, QuoteTerms, RateCard
from housetick.market.series import Floats
from housetick.processors.nneg.model.exits import NOBODY, life
from housetick.processors.nneg.model.kernel import COST, VALUE, Loans
from housetick.processors.nneg.model.pricing import Couples, Pricer, expected_exit

_HALVINGS = 30


def quote(terms: QuoteTerms, pricer: Pricer, version: int = 0) -> Quote:
    if pricer.curve is None:
        raise InputError(pricer.footing.notes[0])
    if terms.product is Product.INDEX_LINKED and pricer.basis.index_linked is None:
        raise InputError(
            f'The basis "{pricer.name}" cannot price an index-linked loan. Give it an index_linked section.'
        )
    loan, in_force = _new_loans([terms], pricer)
    cost, value = pricer.prices(loan, in_force)[0, [COST, VALUE]].tolist()
    years, (premium,) = pricer.year_by_year(loan, in_force), _breakeven_premiums(loan, in_force, pricer)
    # A drawing is made at the end of each year that the loan can outlast.
    total_advance = terms.advance + min(terms.undrawn, terms.drawdown * (len(years) - 1))
    return Quote(
        version=version,
        footing=pricer.footing,
        guarantee_cost=round(cost, 2),
        cost_pct=cost / total_advance * 100,
        loan_value=round(value, 2),
        breakeven_premium_bp=premium,
        expected_exit_years=expected_exit(years),
        years=years,
        total_advance=total_advance,
    )


def rate_card(pricer: Pricer, version: int = 0) -> RateCard:
    card = pricer.basis.card
    if pricer.curve is None:
        return RateCard(version, pricer.footing, card.sex, ())
    rates = {Product.ROLL_UP: card.roll_up_rate_pct}
    if pricer.basis.index_linked:
        rates[Product.INDEX_LINKED] = card.index_linked_rate_pct
    offers = [
        QuoteTerms(100, ltv, rate, (age,) * len(card.sex), card.sex, product)
        for product, rate in rates.items()
        for age in card.ages
        for ltv in card.ltvs_pct
    ]
    loans, in_force = _new_loans(offers, pricer)
    shares = (pricer.prices(loans, in_force)[:, COST] / loans.balance * 100).round(6).tolist()
    cells = (
        CardCell(offer.product, offer.rate_pct, offer.age[0], offer.advance, share, premium)
        for offer, share, premium in zip(offers, shares, _breakeven_premiums(loans, in_force, pricer), strict=True)
    )
    return RateCard(version, pricer.footing, card.sex, tuple(cells))


def _new_loans(offers: Sequence[QuoteTerms], pricer: Pricer) -> tuple[Loans, Floats]:
    lives = np.array([[*life(o.age, [sex is Sex.FEMALE for sex in o.sex]), NOBODY][:2] for o in offers])
    couples, rows = Couples.of(lives[:, 0], lives[:, 1])
    value, advance, rate_pct, drawdown, undrawn = (
        np.array([getattr(offer, name) for offer in offers], dtype=np.float64)
        for name in ("value", "advance", "rate_pct", "drawdown", "undrawn")
    )
    linked = np.array([offer.product is Product.INDEX_LINKED for offer in offers])
    loans = Loans(value, advance, rate_pct / 100, linked, drawdown, undrawn, np.zeros(len(offers)), rows)
    return loans, pricer.in_force(couples)


def _breakeven_premiums(loans: Loans, in_force: Floats, pricer: Pricer) -> list[float | None]:
    """The extra rate, in basis points, at which a loan with the guarantee is worth what it was without.

    A higher rate never makes a loan worth less, so there is one such rate at most.
    """
    unguaranteed = pricer.prices(loans, in_force)[:, [COST, VALUE]].sum(axis=1)

    def pays(premiums: Floats) -> Floats:
        return np.asarray(pricer.prices(loans._replace(rate=loans.rate + premiums), in_force)[:, VALUE] >= unguaranteed)

    enough = np.full(len(unguaranteed), HIGHEST_PREMIUM)
    found = pays(enough)
    for halving in range(1, _HALVINGS + 1):
        lower = enough - HIGHEST_PREMIUM / 2**halving
        enough = np.where(pays(lower), lower, enough)
    return [
        premium if exists else None for premium, exists in zip((enough * 1e4).round(4).tolist(), found, strict=True)
    ]
