"""Prices against simulations, finite differences, bounds, QuantLib and sums by hand."""

import json
from dataclasses import asdict
from datetime import date

import numpy as np
import pytest
import QuantLib
from hypothesis import given
from hypothesis import strategies as st

import housetick
from housetick.contracts.choices import Advance
from housetick.contracts.errors import InputError
from housetick.market.curves import Curve
from housetick.processors.nneg.model.paper import PaperLoan, PaperTerms
from housetick.processors.nneg.readers.life_table_file import paper_table
from tests.support.guarantees import BASIS, DAY, REAL_WORLD, UK, basis, priced
from tests.support.markets import market, offer, prices

FRICTIONS = {"prepayment_pct": 2, "sale_costs_pct": 3, "sale_delay_years": 0.5, "dilapidation_pct": 0.4}
NOISY = {"index_linked": {"growth_pct": 4, "drift_pct": 0.4, "volatility_pct": 4, "noise_pct": 12}}
PATHS = 400_000


def loan(product="roll-up", value=300_000, balance=120_000, rate=6, lives="72,m,67,f", draws="4000,30000"):
    """Return a row of a tape."""
    return f"A,{value},{DAY},{balance},{rate}%,{lives},{product},{draws}\n"


def simulated_exits(random, ages, prepayment):
    """Each life is followed year by year. The loan ends when neither is healthy, or when it is repaid."""
    table = paper_table()
    ends = []
    for age in ages:
        leaves = np.add(table.male, table.care)[age - 65 :]
        leaves[-1] = 1
        ends.append((random.random((PATHS, len(leaves)), np.float32) < leaves).argmax(axis=1) + 1)
    return np.minimum(np.max(ends, axis=0), random.geometric(prepayment, PATHS) if prepayment else 999)


def assert_within_sampling_error(samples, figure):
    error = samples.std() / np.sqrt(len(samples))
    assert abs(samples.mean() - figure) < 3.5 * error < 0.025 * abs(figure)


@pytest.mark.parametrize(
    ("product", "approach", "house_growth", "loan_growth", "volatility", "noise"),
    [
        ("roll-up", {}, 0.03 - 0.01, 1.06, 0.13, 0),
        ("roll-up", REAL_WORLD, 0.025, 1.06, 0.13, 0),
        ("index-linked", {}, np.log(1.04) + 0.004, 1.06 * 1.04, 0.08, 0),
        ("index-linked", NOISY, np.log(1.04) + 0.004, 1.06 * 1.04, 0.04, 0.12),
    ],
)
def test_a_simulation_agrees(product, approach, house_growth, loan_growth, volatility, noise):
    random = np.random.default_rng(1)
    ends = simulated_exits(random, (72, 67), 0.02)
    sold = ends + 0.5
    wander = volatility * np.sqrt(sold) * random.standard_normal(PATHS) - volatility**2 * sold / 2
    valuation_error, sale_error = noise * random.standard_normal((2, PATHS))
    fetched = 300_000 * 0.97 * 0.996**sold * np.exp(house_growth * sold + wander + sale_error - valuation_error)
    owed = 120_000 * loan_growth**sold
    advanced = np.zeros(PATHS)
    for year, amount in enumerate([4000] * 7 + [2000], start=1):
        owed += (ends > year) * amount * loan_growth ** (sold - year)
        advanced += (ends > year) * amount * np.exp(-0.03 * year)
    totals = priced(loan(product), **FRICTIONS, **approach).totals
    assert_within_sampling_error(np.maximum(owed - fetched, 0) * np.exp(-0.03 * sold), totals.guarantee_cost)
    assert_within_sampling_error(np.minimum(owed, fetched) * np.exp(-0.03 * sold) - advanced, totals.loan_value)


@pytest.mark.parametrize(("advance", "shares"), [("lump", {0: 1}), ("instalments", dict.fromkeys(range(1, 11), 0.1))])
def test_a_simulation_agrees_with_the_papers_loan(advance, shares):
    random = np.random.default_rng(2)
    ends = simulated_exits(random, (65, 65), 0)
    house = 1.0633**ends * np.exp(
        (0.004 - 0.0768**2 / 2) * ends + 0.0768 * np.sqrt(ends) * random.standard_normal(PATHS)
    )
    largest_advance = 1.052**-25.9961

    def owed(charge):
        return sum(
            (ends >= year) * share * largest_advance * (1.0633 * charge) ** (ends - year)
            for year, share in shares.items()
        )

    with_premium = owed(charge=1.052)
    without = owed(charge=1.032)
    value = PaperLoan(PaperTerms(advance=Advance(advance)), paper_table()).discounted_at(0.045).net_value(0.02)
    assert_within_sampling_error((np.minimum(with_premium, house) - without) / 1.045**ends, value)


@pytest.mark.parametrize("approach", [{}, REAL_WORLD, NOISY])
@pytest.mark.parametrize("product", ["roll-up", "index-linked"])
def test_sensitivities_agree_with_finite_differences(product, approach):
    keys = {
        "delta": "house_prices_pct",
        "vega": "volatility_points",
        "rate_sensitivity": "rates_points",
        "deferment_sensitivity": "deferment_points",
    }
    stresses = []
    for key in keys.values():
        stresses += [{"name": f"{key} up", key: 0.01}, {"name": f"{key} down", key: -0.01}]
    big = loan(product, value=3e8, balance=1.2e8, draws="4e6,3e7")
    totals = priced(big, stresses=stresses, **FRICTIONS, **approach).totals
    costs = {stress.name: stress.guarantee_cost for stress in totals.stresses}
    differences = [(costs[f"{key} up"] - costs[f"{key} down"]) / 0.02 for key in keys.values()]
    np.testing.assert_allclose([getattr(totals, name) for name in keys], differences, rtol=1e-4)


def test_a_stress_is_the_price_on_the_stressed_inputs():
    stressed = {stress.name: stress.guarantee_cost for stress in priced(loan(), prepayment_pct=2).totals.stresses}
    changes = {
        "volatility +3": {"volatility_pct": 16},
        "mortality -20%": {"mortality_pct": 80},
        "rates +1": {"rate_pct": 4},
        "rates -1": {"rate_pct": 2},
        "deferment +1": {"deferment_pct": 2},
        "prepayment +50%": {"prepayment_pct": 3},
        "prepayment -50%": {"prepayment_pct": 1},
    }
    expected = {
        name: priced(loan(), **{"prepayment_pct": 2, **keys}).totals.guarantee_cost for name, keys in changes.items()
    }
    expected["property -30%"] = priced(loan(value=210_000), prepayment_pct=2).totals.guarantee_cost
    assert stressed == pytest.approx(expected, abs=0.011)


@given(
    terms=st.builds(
        loan,
        product=st.sampled_from(["roll-up", "index-linked"]),
        value=st.integers(1, 10**7),
        balance=st.integers(0, 10**7),
        rate=st.integers(0, 20),
        lives=st.builds("{},f,{}".format, st.integers(18, 120), st.sampled_from([",", "60,m", "119,f"])),
        draws=st.sampled_from([",", "1000,5500"]),
    ),
    changes=st.fixed_dictionaries(
        {"volatility_pct": st.integers(0, 100), "rate_pct": st.integers(-2, 12), "deferment_pct": st.integers(-2, 8)}
    ),
    real_world=st.booleans(),
)
def test_a_loan_is_worth_no_more_than_its_bounds(terms, changes, real_world):
    book = priced(terms, **changes | FRICTIONS | (REAL_WORLD if real_world else {}))
    r = changes["rate_pct"] / 100
    q = changes["deferment_pct"] / 100
    explained = book.explain("A")
    value = explained.figures.loan_value
    home = explained.figures.indexed_value
    years = explained.years
    json.dumps(asdict(book.totals), allow_nan=False, default=str)
    assert sum(year.exit_chance for year in years) == pytest.approx(1)
    assert value <= sum(year.exit_chance * year.balance * np.exp(-r * year.term) for year in years) * (1 + 1e-8) + 0.01
    if not real_world and "roll-up" in terms:
        assert value <= sum(year.exit_chance * home * np.exp(-q * year.term) for year in years) * (1 + 1e-8) + 0.01


def test_a_loan_in_force_is_brought_up_to_the_day():
    header = "loan_id,valuation,valuation_date,balance,balance_date,rate_pct,born,sex,product\n"
    rows = "".join(
        f"{kind},200000,2020-01-01,50000,2020-01-01,5,1950-03-01,f,{kind}\n" for kind in ("roll-up", "linked")
    )
    book = priced(rows, in_market=market(offer(prices(UK, [100, 120]))), header=header, day=date(2024, 1, 1))
    rolled = 50_000 * 1.05**4
    assert book.loans().select("age", "indexed_value", "balance").rows() == [
        (74, 240_000, round(rolled, 2)),
        (74, 240_000, round(rolled * 1.2, 2)),
    ]
    # The linked home has had four years in which to drift and wander from the index.
    first = book.explain("linked").years[0]
    assert (first.forward, first.volatility_pct) == pytest.approx((240_000 * 1.04 * np.exp(0.004 * 5), 8 * 5**0.5))


def test_loans_that_cannot_be_priced_are_counted_with_their_reason():
    rows = loan() + "B,,,500,5%,70,f,,,,,\n" + f"C,9000,1999-01-01,60,5%,91,f,,,,,\nD,9000,{DAY},7,5%,70,f,,,linked,,\n"
    totals = priced(rows, index_linked=None).totals
    assert {group.name: group.balance for group in totals.unpriced} == {
        "no_valuation": 500,
        "no_index": 60,
        "no_index_linked_basis": 7,
    }
    assert (totals.loans, totals.balance, totals.unpriced_balance) == (4, 120_567, 567)
    assert totals.guarantee_cost == priced(loan()).totals.guarantee_cost
    assert [(group.name, group.loans) for group in totals.ages] == [
        ("65 to 69", 1),
        ("70 to 74", 2),
        ("90 and over", 1),
    ]
    assert [(group.name, group.loans) for group in totals.ltv_bands] == [("30 to 40%", 1)]


def test_a_curve_is_a_straight_line_between_terms_and_level_past_them():
    assert Curve(DAY, (2, 10), (0.01, 0.03)).spot(np.array([1, 4, 60])).tolist() == pytest.approx([0.01, 0.015, 0.03])


def test_the_breakeven_premium_pays_for_the_guarantee():
    terms = {"value": 300_000, "advance": 60_000, "age": [72, 67], "sex": ["male", "female"]}
    quote = housetick.nneg.quote(BASIS, on=DAY, rate_pct=4, **terms)
    unguaranteed = sum(year.exit_chance * 60_000 * 1.04**year.term * np.exp(-0.03 * year.term) for year in quote.years)
    with_premium = priced(loan(balance=60_000, rate=4 + quote.breakeven_premium_bp / 100, draws=",")).totals
    assert with_premium.loan_value == pytest.approx(unguaranteed, abs=0.05)
    assert housetick.nneg.quote(BASIS, on=DAY, rate_pct=9, **terms | {"advance": 250_000}).breakeven_premium_bp is None


@pytest.mark.parametrize("noise_pct", [0, 12])
def test_the_card_meets_the_paper_at_the_papers_advance(noise_pct):
    paper = housetick.nneg.breakeven(4.5, noise_pct=noise_pct)
    card = {"ages": [65], "ltvs_pct": [paper.largest_advance_pct]}
    linked = {"growth_pct": 6.33, "drift_pct": 0.4, "volatility_pct": 7.68, "noise_pct": noise_pct}
    cells = housetick.nneg.rate_card(BASIS | {"rate_pct": 100 * np.log(1.045), "card": card, "index_linked": linked})
    assert cells.set_index("product")["breakeven_premium_bp"]["index-linked"] == pytest.approx(
        paper.premium_bp, abs=0.01
    )


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"deferment_pct": None}, "basis.toml, basis.test: The deferment approach needs deferment_pct"),
        ({"deferment_date": None}, "and deferment_date"),
        ({"approach": "real-world"}, "needs growth_pct"),
        ({"curve": "boe/curve/ois"}, "and not both"),
        ({"life_table": None}, "life_table: name a file"),
        ({"volatilty_pct": 3}, 'Did you mean "volatility_pct"'),
        ({"sale_delay_years": float("nan")}, "sale_delay_years"),
    ],
)
def test_a_wrong_basis_is_refused(changes, message):
    with pytest.raises(InputError, match=message):
        basis(**changes)


@pytest.mark.parametrize(
    ("row", "message"),
    [
        (loan(lives="7,m,,"), 'line 2, column "age_1": "7" does not give an age from 18 to 120'),
        (loan(lives="70,m,170,f"), 'column "age_2": "170" does not give an age'),
        (loan(lives=",m,,"), "gives no age"),
        (loan(lives="70,m,,f"), "though there is a sex"),
        (loan(lives="70,x,,"), "is not male or female"),
        (loan(lives="70,,,"), "gives no sex"),
        (loan(rate=45), "is not from 0% to 20%"),
        (loan(draws="500,"), "no undrawn amount"),
        (loan("reversion"), "is not roll-up or index-linked"),
    ],
)
def test_a_wrong_loan_is_refused(row, message):
    with pytest.raises(InputError, match=message):
        priced(row)


@pytest.mark.parametrize("volatility", [0, 1, 13, 100])
def test_every_years_put_is_blacks(volatility):
    years = priced(loan(lives="18,f,,", rate=3, draws=","), volatility_pct=volatility).explain("A").years
    black = []
    for year in years:
        deviation = volatility / 100 * year.term**0.5
        discount = np.exp(-0.03 * year.term)
        black.append(QuantLib.blackFormula(QuantLib.Option.Put, year.balance, year.forward, deviation, discount))
    np.testing.assert_allclose([year.put for year in years], black, atol=300_000 * 1e-8, rtol=0)


@pytest.mark.parametrize(
    ("drawings", "total_advance"),
    [({}, 10_000), ({"drawdown": 10_000, "undrawn": 90_000}, 100_000), ({"undrawn": 90_000}, 10_000)],
)
def test_a_quotes_cost_is_a_share_of_all_that_is_to_be_lent(drawings, total_advance):
    terms = {"value": 300_000, "advance": 10_000, "rate_pct": 6, "age": [65], "sex": ["female"]}
    quote = housetick.nneg.quote(BASIS, on=DAY, **terms, **drawings)
    assert quote.total_advance == total_advance
    assert quote.cost_pct == pytest.approx(100 * quote.guarantee_cost / total_advance, abs=1e-4)
