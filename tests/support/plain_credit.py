"""A plain version of the credit figures, one loan at a time, and random books to try it on.

It shares no code with housetick. QuantLib gives the schedules and the puts, and dateutil the months.
"""

import math
from datetime import date, timedelta

import numpy as np
import QuantLib as ql
from dateutil.relativedelta import relativedelta

FIRST_MONTH = date(2006, 1, 1)
MONTHS = 171
CUT_OFF = date(2019, 12, 31)
AREAS = {"W92000004": "Wales", "S92000003": "Scotland", "E12000007": "London"}


def random_prices(random):
    """Return each area's prices by month, with booms and busts that are large enough to step the regulatory value."""
    months_to_go = np.arange(MONTHS)[::-1]
    cycle = 0.25 * np.cos((months_to_go - 9) / random.uniform(8, 16))  # The last peak is nine months ago.
    return {area: (200_000 * np.exp(cycle + random.normal(0, 0.02, MONTHS).cumsum())).round() for area in AREAS}


def random_loans(random, homes):
    def one_of(*choices):
        return choices[random.integers(len(choices))]

    def day_within(first, last):
        return date(2020, 3, 31) + timedelta(days=int(random.integers(first, last)))

    loans = []
    for number in range(homes):
        valuation = int(random.integers(50, 900)) * one_of(1000, 1000, 1000, 10_000)
        home = {
            "home_id": f"H{number}",
            "area_code": one_of(*AREAS),
            "valuation": valuation,
            "valuation_date": FIRST_MONTH + relativedelta(months=int(random.integers(MONTHS)), days=9),
            "prior_charges": one_of(None, None, valuation // 5),
            "share_pct": one_of(None, None, None, 50, 75),
            "default_pct": one_of(None, 0.5, 2, 12.5),
            "possession_pct": one_of(None, 40),
            "occupancy": one_of("owner", "owner", "let"),
            "monthly_rent": valuation // int(random.integers(150, 400)),
            "income": valuation // 4,
        }
        parts = one_of(1, 1, 1, 2, 3)
        for part in range(parts):
            balance = round(valuation * random.uniform(0.05, 1.2) / parts, 2)
            repayment = one_of("repayment", "repayment", "interest only", "part and part")
            terms = {
                "loan_id": f"L{number}-{part}",
                "balance": balance,
                "rate_pct": one_of(0, -0.5, 1.29, 4.5, 6.74, 14),
                "rate_type": one_of("fixed", "fixed", "tracker", "variable"),
                "fixed_until": day_within(-200, 3000),
                "revert_rate_pct": one_of(0, 3.5, 7.99),
                "maturity_date": day_within(-60, 14_000),
                "repayment": repayment,
                "interest_only_balance": round(balance * 0.4, 2) if repayment == "part and part" else None,
                "days_past_due": one_of(0, 0, 0, 30, 31, 89, 90, 400),
                "stage": one_of(None, None, None, 1, 2, 3),
                "origination_default_pct": one_of(None, 0.2, 1, 6),
                "cash_flow_dependent": one_of(None, None, "yes", "no"),
            }
            loans.append(home | terms)
    return loans


def whole_months(start, end):
    between = relativedelta(end, start)
    return 12 * between.years + between.months


class PlainLoan:
    """A loan on one day. `move` is that of Bank Rate since the cut-off, as a fraction."""

    def __init__(self, row, *, day, move):
        self.row = row
        self.day = day
        self.balance = row["balance"]
        self.tape_rate = row["rate_pct"] / 100
        self.months = max(whole_months(day, row["maturity_date"]), 1)
        self.interest_only = {"interest only": self.balance, "part and part": row["interest_only_balance"]}.get(
            row["repayment"], 0
        )
        self.fix_runs = row["rate_type"] == "fixed" and row["fixed_until"] >= day
        if row["rate_type"] != "fixed":
            self.rate = self.tape_rate + move
        else:
            self.rate = self.tape_rate if self.fix_runs else row["revert_rate_pct"] / 100

    def schedule(self, balance, rate, months):
        """Return what is owed after each number of months."""
        capital = ql.sinkingNotionals(ql.Period(months, ql.Months), ql.Monthly, rate, balance - self.interest_only)
        if rate < 0:  # QuantLib takes any rate below zero for zero.
            capital = [balance - self.interest_only]
            instalment = capital[0] / sum((1 + rate / 12) ** -month for month in range(1, months + 1))
            for _ in range(months):
                capital.append(capital[-1] * (1 + rate / 12) - instalment)
        return [self.interest_only + owed for owed in capital]

    def _payment_on(self, balance, rate, months):
        owed = self.schedule(balance, rate, months)
        return round(owed[0] * rate / 12 + owed[0] - owed[1], 2)

    def payment(self):
        return self._payment_on(self.balance, self.rate, self.months)

    def shock(self):
        months_fixed = whole_months(self.day, self.row["fixed_until"])
        if not self.fix_runs or months_fixed >= self.months:
            return None
        owed = self.schedule(self.balance, self.rate, self.months)[months_fixed]
        return self._payment_on(owed, self.row["revert_rate_pct"] / 100, self.months - months_fixed) - self.payment()

    def interest_for_cover(self):
        has_a_long_fix = self.fix_runs and whole_months(self.day, self.row["fixed_until"]) >= 60
        return self.balance * (self.rate if has_a_long_fix else max(0.055, self.rate + 0.02)) / 12

    def stage(self):
        row = self.row
        if row["stage"]:
            return row["stage"]
        if row["days_past_due"] >= 90:
            return 3
        now, then = row["default_pct"], row["origination_default_pct"]
        has_risen = now is not None and then is not None and now > 2 * then and now - then >= 0.5
        return 2 if row["days_past_due"] > 30 or has_risen else 1

    def exposures(self):
        """Return what is owed at the start of each year."""
        return self.schedule(self.balance, self.tape_rate, self.months)[: self.months : 12]

    def is_dependent(self):
        stated = self.row["cash_flow_dependent"]
        return self.row["occupancy"] == "let" if stated is None else stated == "yes"


class PlainHome:
    def __init__(self, parts, prices):
        self.parts = parts
        self.row = parts[0].row
        self.balance = sum(part.balance for part in parts)
        self.prior = self.row["prior_charges"] or 0
        self.share = (self.row["share_pct"] or 100) / 100
        self.prices = prices[self.row["area_code"]][whole_months(FIRST_MONTH, self.row["valuation_date"]) :]
        self.value = self.row["valuation"] * self.prices[-1] / self.prices[0]

    def cover_pct(self):
        interest = sum(part.interest_for_cover() for part in self.parts)
        return 100 * self.row["monthly_rent"] / interest if self.row["occupancy"] == "let" and interest > 0 else None

    def expected_loss(self, loan, scenario):
        stage = loan.stage()
        default_pct = self.row["default_pct"] or scenario["default_pct"]
        default = 1 if stage == 3 else min(default_pct / 100 * scenario["default_multiple"], 1)
        possession = (self.row["possession_pct"] or scenario["possession_pct"]) / 100
        path = scenario["path_pct"]
        for shock in scenario.get("shocks", []):
            if shock["region"] == AREAS[self.row["area_code"]]:
                path = shock["path_pct"]
        ahead = self.prior + scenario["sale_costs"]
        every_part = [part.exposures() for part in self.parts]
        total = 0
        for year, owed in enumerate(loan.exposures()[: None if stage == 2 else 1], start=1):
            owed_on_home = sum(exposures[year - 1] for exposures in every_part if year <= len(exposures))
            price = self.share * self.value * math.prod(1 + change / 100 for change in path[:year])
            price *= (1 - scenario["sale_discount_pct"] / 100) * (1 - scenario["sale_costs_pct"] / 100)
            spread = scenario["sale_spread_pct"] / 100
            puts = [ql.blackFormula(ql.Option.Put, strike, price, spread) for strike in (owed_on_home + ahead, ahead)]
            loss = max(possession * (puts[0] - puts[1]), scenario["loss_floor_pct"] / 100 * owed_on_home)
            lasting = ((1 - default) * (1 - scenario["prepayment_pct"] / 100)) ** (year - 1)
            total += lasting * default * loss * owed / owed_on_home / (1 + loan.tape_rate / 12) ** (12 * year)
        return total

    def regulatory_value(self, *, further_fall=0.0, may_raise=False):
        """Return the value, and whether the further fall has stepped it."""
        valuation = self.row["valuation"]
        months_allowed = 36 if self.balance > 2_600_000 else 60
        value, set_in = valuation, 0
        for month, price in enumerate(self.prices):
            if price < 0.9 * self.prices[set_in] or month - set_in >= months_allowed:
                value, set_in = valuation * price / self.prices[0], month
        is_triggered = self.prices[-1] * (1 - further_fall) < 0.9 * self.prices[set_in] * (1 - 1e-12)
        if is_triggered:
            value = self.value * (1 - further_fall)
        return (value if may_raise else min(value, valuation)), is_triggered

    def risk_weight_pct(self, loan, value, loss):
        owned = value * self.share
        if loan.stage() == 3:
            return 150 if loan.is_dependent() and loss < loan.balance / 5 else 100
        if not loan.is_dependent():
            secured = min(max(0.55 * owned - self.prior, 0), self.balance)
            return (20 * secured + 75 * (self.balance - secured)) / self.balance
        ltv = 100 * (self.balance + self.prior) / owned
        bands = [(50, 30), (60, 35), (70, 40), (80, 50), (90, 60), (100, 75), (math.inf, 105)]
        weight = next(weight for edge, weight in bands if ltv <= edge)
        return weight * 1.25 if self.prior and ltv > 50 else weight

    def old_risk_weight_pct(self, loan, value):
        secured = min(max(0.8 * value * self.share - self.prior, 0), self.balance)
        return 100 if loan.stage() == 3 else (35 * secured + 75 * (self.balance - secured)) / self.balance


def plain_homes(rows, prices, *, day, move):
    parts_by_home = {}
    for row in rows:
        parts_by_home.setdefault(row["home_id"], []).append(PlainLoan(row, day=day, move=move))
    return [PlainHome(parts, prices) for parts in parts_by_home.values()]
