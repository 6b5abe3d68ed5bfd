"""The options with which a command is given an insurer's own figures for the effective-value statement."""

from dataclasses import dataclass
from typing import Annotated

import typer

from housetick.contracts.balance_sheet import BalanceSheet
from housetick.contracts.errors import InputError
from housetick.contracts.records import from_options
from housetick.options.groups import OptionGroup


@dataclass(frozen=True, slots=True, kw_only=True)
class BalanceSheetOptions(OptionGroup):
    """The figures, in pounds. If any is given, no saved figure is used."""

    value: Annotated[
        float | None, typer.Option(metavar="POUNDS", help="What the balance sheet holds for the loans.")
    ] = None
    matching_adjustment_benefit: Annotated[
        float | None, typer.Option(metavar="POUNDS", help="The benefit that is taken on them. It may be 0.")
    ] = None
    expenses: Annotated[float | None, typer.Option(metavar="POUNDS", help="Their present value. [default: 0]")] = None
    other_risks: Annotated[
        float | None, typer.Option(metavar="POUNDS", help="The allowance for any other risks. [default: 0]")
    ] = None

    def given(self) -> BalanceSheet | None:
        if self == BalanceSheetOptions():
            return None
        if self.value is None or self.matching_adjustment_benefit is None:
            raise InputError(
                "Give both --value and --matching-adjustment-benefit. Options are never mixed with saved figures."
            )
        return from_options(
            BalanceSheet,
            value=self.value,
            matching_adjustment_benefit=self.matching_adjustment_benefit,
            expenses=self.expenses,
            other_risks=self.other_risks,
        )
