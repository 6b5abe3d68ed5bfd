"""One loan's credit figures, with the working that leads to them."""

from collections.abc import Iterator
from datetime import date

import numpy as np

from housetick.books.block import Block
from housetick.books.own_columns import own_names, own_values_of
from housetick.contracts.credit import ExplainedCredit, LoanCredit, LossYear
from housetick.contracts.periods import month_label
from housetick.processors.portfolio.model.credit.columns import credit_rows
from housetick.processors.portfolio.model.credit.loans import CreditLoans
from housetick.processors.portfolio.model.credit.regulatory_values import Source, steps_of_one_home
from housetick.processors.portfolio.model.inputs import ValuationInputs

_YEARS_BY_STAGE = {
    1: "the first year",
    2: "every year to maturity",
    3: "the first year, with a default that is certain",
}


def explain_credit(block: Block, loan_id: str, *, inputs: ValuationInputs) -> ExplainedCredit:
    """Return a loan's figures and their working. `block` must hold the loan, and any other part on its home."""
    loans = CreditLoans(block.with_other_parts([loan_id]), inputs)
    working = _Working(loans, row=int(loans.block.find([loan_id])[0]))
    steps = (*working.of_payment(), *working.of_cover(), *working.of_loss(), *working.of_value(), *working.of_weight())
    return ExplainedCredit(loan=working.loan, steps=steps, years=tuple(working.years()), version=inputs.market.version)


def _pounds(pence: float) -> str:
    return f"£{pence / 100:,.2f}"


def _percent(fraction: float) -> str:
    return f"{round(100 * fraction, 4):g}%"


class _Working:
    """The sentences about one row, of a block that holds the parts on one home."""

    def __init__(self, loans: CreditLoans, *, row: int) -> None:
        self._loans = loans
        self._row = row
        self._terms = loans.terms
        self._payments = loans.payments
        self._settings = loans.settings
        self._stored = loans.block.frame.row(row, named=True)
        figures = credit_rows(loans)[row]
        self.loan = LoanCredit(**figures.drop(own_names(figures)).row(0, named=True), own=own_values_of(figures)[0])

    def of_payment(self) -> Iterator[str]:
        loan = self.loan
        row = self._row
        if loan.current_rate_pct is not None:
            yield self._on_the_rate(f"{loan.current_rate_pct:g}%")
        if loan.monthly_payment is None:
            yield f"It has no monthly payment, for lack of {loan.payment_lacks}."
            return
        if self._terms.is_interest_only[row]:
            yield f"Interest alone on £{loan.balance:,.2f} is £{loan.monthly_payment:,.2f} a month."
        else:
            interest_only = self._terms.interest_only[row]
            of_which = f", of which {_pounds(interest_only)} is interest only," if interest_only else ""
            yield (
                f"Repaying £{loan.balance:,.2f}{of_which} over the {self._terms.months_left[row]} months from "
                f"{self._terms.day} costs £{loan.monthly_payment:,.2f} a month."
            )
        if loan.payment_shock is not None:
            share = "" if loan.shock_to_income_pct is None else f", or {loan.shock_to_income_pct:.2f}% of income"
            yield (
                f"The fix ends in {self._terms.months_fixed[row]} whole months. At {self._rate_after_fix()}, the "
                f"payment on what is then owed is £{loan.payment_after_fix:,.2f}. The shock is "
                f"{'-' if loan.payment_shock < 0 else '+'}£{abs(loan.payment_shock):,.2f} a month{share}."
            )
        elif lacks := self._payments.shock_gaps.of_loan(row):
            yield f"It has no payment shock, for lack of {lacks}."

    def _on_the_rate(self, rate: str) -> str:
        row = self._row
        terms = self._terms
        fixed_until: date | None = self._stored.get("fixed_until")
        if terms.fix_has_ended[row]:
            return f"Its fix ended on {fixed_until}, so it pays {self._rate_after_fix()}."
        if terms.is_fixed[row]:
            return f"Its rate is fixed at {rate}" + (f" until {fixed_until}." if fixed_until else ".")
        if not (terms.is_tracker[row] or terms.is_variable[row]):
            return f"It has no rate type, and so keeps the tape's rate of {rate}."
        reference = f'"{self._settings.reference_series}"'
        rate_date = self._stored.get("rate_date")
        move = self._payments.moves[row]
        if rate_date is None:
            return f"It keeps the tape's rate of {rate}, because there is no cut-off to follow {reference} from."
        if np.isnan(move):
            return f"It keeps the tape's rate of {rate}, because {reference} has no figure for {rate_date} or before."
        if rate_date > terms.day and move == 0:
            return f"It keeps the tape's rate of {rate}, which is that of a later day, {rate_date}."
        share_pct = 100 if terms.is_tracker[row] else self._settings.variable_pass_on_pct
        return (
            f"Its rate was {_percent(terms.rates[row])} on {rate_date}. Since then {reference} has moved by "
            f"{round(100 * move, 4):+g} points. It follows {share_pct:g}% of that, and so pays {rate}."
        )

    def _rate_after_fix(self) -> str:
        rate = _percent(self._payments.rates_after_fix[self._row])
        if self._loans.inputs.credit.after_fix_pct is not None:
            return f'the {rate} of "{self._settings.after_fix_series}"'
        if self._stored.get("revert_rate") is None:
            return f"{rate}, from the tape's rate, which is dated after the fix"
        return f"its revert rate of {rate}"

    def of_cover(self) -> Iterator[str]:
        row = self._row
        payments = self._payments
        if self.loan.interest_cover_pct is not None:
            verdict = "is short of" if self.loan.short_cover else "meets"
            yield (
                f"It is let, and is tested at {_percent(payments.cover_rates[row])}. The rent of "
                f"{_pounds(payments.rents[row])} a month is {self.loan.interest_cover_pct:.2f}% of the home's interest "
                f"of {_pounds(payments.homes_cover_interest[row] / 12)}, which {verdict} "
                f"{self._settings.cover_short_pct:g}%."
            )
        elif lacks := payments.cover_gaps.of_loan(row):
            yield f"It is let, and has no interest cover, for lack of {lacks}."

    def of_loss(self) -> Iterator[str]:
        loan = self.loan
        loans = self._loans
        yield f"It is in stage {loan.stage}, {self._why_this_stage()}. That counts {_YEARS_BY_STAGE[loan.stage]}."
        if loan.expected_credit_loss is None:
            yield f"It has no expected credit loss, for lack of {loan.loss_lacks}."
            return
        if len(loans.block) > 1:
            yield f"It is one of {len(loans.block)} parts on this home, which share each year's loss by their balances."
        for name, weight in loans.weights_of_scenarios.items():
            spread = loans.spreads_in(loans.loss_scenarios[name])[0]
            yield (
                f'Under "{name}", with a weight of {_percent(weight)} and a spread of sale prices of '
                f"{100 * spread:.1f}%, its loss is {_pounds(loans.losses_under(name).pence[self._row])}."
            )
        yield (
            f"The weighted loss is £{loan.expected_credit_loss:,.2f}. Balances and discounting follow the tape's rate "
            f"of {_percent(self._terms.rates[self._row])}."
        )

    def _why_this_stage(self) -> str:
        days_past_due = self._terms.days_past_due[self._row]
        if self._stored.get("stage"):
            return "as the tape says"
        if days_past_due > self._settings.stage_2_days:
            return f"because it is {days_past_due} days past due"
        if self._terms.risk_has_risen[self._row]:
            return (
                f"because its probability of default has risen from {_percent(self._stored['origination_default'])} "
                f"to {_percent(self._stored['default'])}"
            )
        if self._stored.get("days_past_due") is None:
            return "because it has no days past due to go by, and nothing shows a rise in its risk"
        return "because nothing shows arrears or a rise in its risk"

    def years(self) -> Iterator[LossYear]:
        """Yield each year of each weighted scenario, with the prices and the losses that the kernel used."""
        if self.loan.expected_credit_loss is None:
            return
        loans = self._loans
        part = loans.losses.part_in(self._row)
        for name, outlook in loans.outlooks.items():
            scenario = outlook.scenario
            working = loans.losses.working(outlook, loans.spreads_in(scenario))
            default = 1.0 if part.in_default else float(loans.losses.defaults(scenario)[0])
            lasting = (1 - default) * (1 - scenario.prepayment_pct / 100)
            for year in range(part.years_counted):
                repaid = part.first_repaid * sum(part.growth**earlier for earlier in range(year))
                exposure = max(part.balances - repaid, part.interest_only) / 100
                loss = exposure * float(working.loss_rates[year])
                chance = lasting**year * default
                discount_factor = part.growth ** -(year + 1)
                yield LossYear(
                    scenario=name,
                    year=year + 1,
                    exposure=round(exposure, 2),
                    sale_price=round(float(working.prices[year]) / 100, 2),
                    loss=round(loss, 2),
                    chance_of_default_pct=100 * chance,
                    discount_factor=discount_factor,
                    expected_loss=round(chance * loss * discount_factor, 2),
                )

    def of_value(self) -> Iterator[str]:
        loan = self.loan
        if loan.regulatory_value is None:
            return
        home = self._loans.block.homes
        inputs = self._loans.inputs
        valuation = home.frame.row(0, named=True)
        yield f"The tape's valuation is {_pounds(valuation['valuation'])}, of {valuation['valuation_date']}."
        for step in steps_of_one_home(home, inputs.table, inputs.credit):
            cause = "the value had been held for its full term"
            if step.source is Source.FALL:
                cause = f"the index had fallen by {100 * (1 - step.growth):.1f}% since the last value"
            if not self._settings.index_supplies_value:
                outcome = "A new valuation has been due since."
            elif step.indexed > step.value:
                outcome = f"The indexed value was {_pounds(step.indexed)}, and was cut to the tape's."
            else:
                outcome = f"The indexed value of {_pounds(step.value)} took its place."
            yield f"In {month_label(step.month)} {cause}. {outcome}"
        yield f"The regulatory value is £{loan.regulatory_value:,.2f}." + self._on_the_next_value()

    def _on_the_next_value(self) -> str:
        loan = self.loan
        if loan.fall_to_trigger_pct is None:
            return ""
        return (
            f" It holds until {loan.new_value_due:%Y-%m}, unless the index first falls by a further "
            f"{loan.fall_to_trigger_pct:.1f}%."
        )

    def of_weight(self) -> Iterator[str]:
        loan = self.loan
        if loan.risk_weight_pct is None:
            yield f"It has no risk weight, for lack of {loan.weight_lacks}."
            return
        yield (
            f"{self._on_the_rule()} So its weight is {loan.risk_weight_pct:.2f}%, and its risk-weighted assets are "
            f"£{loan.risk_weighted_assets:,.2f}. Under the rule before 2027 the weight is "
            f"{loan.risk_weight_before_2027_pct:.2f}%."
        )

    def _on_the_rule(self) -> str:
        row = self._row
        settings = self._settings
        exposures = self._loans.exposures
        if exposures.in_default[row] and exposures.is_dependent[row]:
            reaches = "reaches" if exposures.is_provisioned[row] else "does not reach"
            return (
                f"It is in default and cash-flow dependent, and its loss {reaches} {settings.provisioned_pct:g}% of "
                "its balance."
            )
        if exposures.in_default[row]:
            return "It is in default."
        if exposures.is_dependent[row]:
            behind = ", behind another lender" if exposures.prior_charges[row] else ""
            return f"It is cash-flow dependent, at a regulatory LTV of {self.loan.regulatory_ltv_pct:.2f}%{behind}."
        secured = exposures.secured_fractions(self._loans.regulatory_values, share_pct=settings.secured_share_pct)[row]
        return (
            f"Of its balance, {100 * secured:.2f}% lies within {settings.secured_share_pct:g}% of the value of the "
            f"share owned, less prior charges. That weighs {settings.secured_weight_pct:g}%, and the rest "
            f"{settings.unsecured_weight_pct:g}%."
        )
