"""One loan's figures, with the working that leads to them."""

from dataclasses import replace

import polars as pl

from housetick.books.block import Block
from housetick.books.own_columns import own_names, own_values_of
from housetick.books.working import explain
from housetick.contracts.portfolio import ExplainedLoan, LoanValue
from housetick.market.market import Market
from housetick.processors.portfolio.model.inputs import ValuationInputs
from housetick.processors.portfolio.model.loan_columns import loan_rows
from housetick.processors.portfolio.model.loan_values import ValuedLoans


def explain_loan(block: Block, loan_id: str, *, inputs: ValuationInputs, market: Market) -> ExplainedLoan:
    """Return a loan's figures and their working. `block` must hold the loan, and any other part on its home."""
    parts = block.with_other_parts([loan_id])
    figures = loan_rows(ValuedLoans(parts, inputs)).filter(pl.col("loan_id") == loan_id)
    loan = LoanValue(**figures.drop(own_names(figures)).row(0, named=True), own=own_values_of(figures)[0])

    working = explain(parts.homes, inputs.table, market)
    steps = list(working.steps)
    if len(parts) > 1:
        steps.append(f"It is one of {len(parts)} parts on this home, which is indexed from their latest valuation.")
    if loan.ltv_pct is not None and (loan.secured != loan.balance or loan.share_pct != 100):
        steps.append(
            f"The LTV is all lending on the home, £{loan.secured:,.2f}, over {loan.share_pct:g}% of its value."
        )
    if loan.bands_doubtful:
        steps.append("The valuation is from before 2000, so its error bands are doubtful.")
    if loan.low_68 is not None and inputs.calibration_note:
        steps.append(inputs.calibration_note)
    return ExplainedLoan(loan=loan, working=replace(working, steps=tuple(steps)), version=market.version)
