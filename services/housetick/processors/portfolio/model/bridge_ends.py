"""One end of a bridge of mortgages, and its loans valued as they are and under the scenarios of its expected loss."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from housetick.books.block import Block
from housetick.contracts.risk import Scenario, WorstYears
from housetick.processors.portfolio.model.credit.loans import CreditLoans
from housetick.processors.portfolio.model.inputs import ValuationInputs
from housetick.processors.portfolio.model.kernel import Stress
from housetick.processors.portfolio.model.loan_values import ValuedLoans
from housetick.processors.portfolio.model.stress import stress_in


class Loss(NamedTuple):
    """The loss under one scenario of one end. The other end's scenario of that name may be quite different."""

    scenario: str
    is_closing: bool


@dataclass(frozen=True, slots=True, kw_only=True)
class End:
    """What a book is valued on at one end. It has `scenarios` only if the bridge follows the expected loss."""

    inputs: ValuationInputs
    scenarios: Mapping[str, Scenario] = field(default_factory=dict)
    worst_years: WorstYears = field(default_factory=WorstYears)
    credit_scenarios: Mapping[str, Scenario] | None = None
    """Those of its expected credit loss. It is None if the bridge follows no credit figure at all."""

    @property
    def all_scenarios(self) -> Mapping[str, Scenario]:
        """The scenarios of either kind of loss, which are the same if the bridge follows both."""
        return self.credit_scenarios or self.scenarios

    def year_of(self, name: str) -> int:
        return self.worst_years.of(name, self.scenarios[name])

    def stresses(self, block: Block, *, is_closing: bool) -> dict[Loss, Stress]:
        """Return the worst year of each scenario, for the homes of a block."""
        return {
            Loss(name, is_closing): stress_in(scenario, self.year_of(name), block=block, inputs=self.inputs)
            for name, scenario in self.scenarios.items()
        }


class BridgedLoans(CreditLoans):
    """Valued loans, with the same loans under each scenario that is in force at their stage of a bridge."""

    def __init__(self, block: Block, inputs: ValuationInputs, stresses: Mapping[Loss, Stress]) -> None:
        super().__init__(block, inputs)
        self.under = {loss: ValuedLoans(block, inputs, stress) for loss, stress in stresses.items()}
