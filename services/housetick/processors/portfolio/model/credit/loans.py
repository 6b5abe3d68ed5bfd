"""Valued loans, with their payments, their expected credit losses and their risk weights."""

import math
from collections.abc import Mapping
from functools import cached_property
from typing import NamedTuple

import numpy as np

from housetick.books.block import Block
from housetick.contracts.risk import Scenario
from housetick.market.panel import Flags
from housetick.market.series import Floats, Ints
from housetick.processors.portfolio.model.credit.gaps import Gaps
from housetick.processors.portfolio.model.credit.losses import Losses, Outlook, ScenarioLosses
from housetick.processors.portfolio.model.credit.payments import Payments
from housetick.processors.portfolio.model.credit.regulatory_values import HeldValues, held_values, month_of_values
from housetick.processors.portfolio.model.credit.schedules import whole_pence
from housetick.processors.portfolio.model.credit.terms import Terms
from housetick.processors.portfolio.model.credit.weights import Exposures, old_risk_weights_pct, risk_weights_pct
from housetick.processors.portfolio.model.inputs import ValuationInputs
from housetick.processors.portfolio.model.loan_values import ValuedHomes, ValuedLoans
from housetick.processors.portfolio.model.stress import shock_of_each_home, stress_in
from housetick.processors.portfolio.model.value_bands import band_spreads

NO_SCENARIO = "a scenario that has a weight"
"""What every loan lacks for an expected credit loss, if the portfolio has no such scenario."""


class WeightedLosses(NamedTuple):
    pence: Ints
    """Each loan's expected credit loss, with zero for one that has none."""
    gaps: Gaps


class CreditLoans(ValuedLoans):
    """A block of loans as they are, or in one year of a scenario. Each figure is worked out when it is first read.

    Under a scenario, the payments are at its rates and the loss is on its own path. The regulatory values are those
    after that year's prices, if they came at once.
    """

    def __init__(self, block: Block, inputs: ValuationInputs, scenario: Scenario | None = None, year: int = 0) -> None:
        self._stress = stress_in(scenario, year, block=block, inputs=inputs) if scenario else None
        super().__init__(block, inputs, self._stress)
        self._rate_change_points = scenario.rate_change_points if scenario else 0
        self.loss_scenarios: Mapping[str, Scenario] = {"": scenario} if scenario else inputs.weighted_scenarios
        """The scenarios over which the expected credit loss is weighted."""
        self.settings = inputs.credit.settings
        self._losses_by_name: dict[str, ScenarioLosses] = {}

    @cached_property
    def terms(self) -> Terms:
        return Terms(self.block, day=self.inputs.credit.day, settings=self.settings)

    @cached_property
    def payments(self) -> Payments:
        return Payments(self.terms, self.inputs.credit, rate_change_points=self._rate_change_points)

    @cached_property
    def losses(self) -> Losses:
        """A scenario's path starts from today's values, whichever of its years these loans are in."""
        return Losses(self.terms, ValuedHomes(self.block.homes, self.inputs, None) if self._stress else self.homes)

    @cached_property
    def outlooks(self) -> dict[str, Outlook]:
        return {name: self.outlook_of(scenario) for name, scenario in self.loss_scenarios.items()}

    def outlook_of(self, scenario: Scenario) -> Outlook:
        return Outlook(scenario, shock_of_each_home(scenario, self.block, self.inputs))

    @cached_property
    def spreads_of_bands(self) -> Floats | None:
        """The spread that each home's error bands imply. There are none without a calibration."""
        calibration = self.inputs.calibration
        return band_spreads(self.block.homes, self.inputs, calibration) if calibration else None

    def spreads_in(self, scenario: Scenario) -> Floats:
        """Return the spread of each home's sale price."""
        if scenario.sale_spread_from_bands and self.spreads_of_bands is not None:
            return self.spreads_of_bands
        return np.full(len(self.block.homes), scenario.sale_spread_pct / 100)

    def losses_under(self, name: str) -> ScenarioLosses:
        """Return the losses under one of the `loss_scenarios`."""
        if name not in self._losses_by_name:
            outlook = self.outlooks[name]
            self._losses_by_name[name] = self.losses.under(outlook, self.spreads_in(outlook.scenario))
        return self._losses_by_name[name]

    @cached_property
    def weights_of_scenarios(self) -> dict[str, float]:
        """These add up to 1. A scenario that stands alone has it all, whatever its own weight."""
        weights_pct = {name: outlook.scenario.weight_pct for name, outlook in self.outlooks.items()}
        if len(weights_pct) == 1:
            return dict.fromkeys(weights_pct, 1.0)
        return {name: weight_pct / math.fsum(weights_pct.values()) for name, weight_pct in weights_pct.items()}

    @cached_property
    def weighted_losses(self) -> WeightedLosses:
        """A loan has one only if it has a loss under every scenario. It is rounded once, after the weighting."""
        if not self.outlooks:
            gaps = Gaps({NO_SCENARIO: np.ones(len(self.block), np.bool_)})
            return WeightedLosses(pence=np.zeros(len(self.block), np.int64), gaps=gaps)
        pence = np.zeros(len(self.block))
        has_a_chance = np.ones(len(self.block), np.bool_)
        for name, weight in self.weights_of_scenarios.items():
            losses = self.losses_under(name)
            pence += weight * losses.pence
            has_a_chance &= losses.has_a_chance
        gaps = self.losses.gaps(has_a_chance)
        return WeightedLosses(pence=whole_pence(pence, gaps.lacks_nothing), gaps=gaps)

    @cached_property
    def held(self) -> HeldValues:
        """The regulatory values of the homes."""
        table = self.inputs.table
        held = held_values(self.block.homes, table, self.inputs.credit)
        if self._stress is None:
            return held
        shocks = self._stress.of_each(self.block.homes, table)
        return held.after_move(shocks, self.settings, month=month_of_values(table, self.inputs.credit))

    @cached_property
    def has_a_regulatory_value(self) -> Flags:
        return self.block.of_each_loans_home(self.held.known)

    @cached_property
    def regulatory_values(self) -> Floats:
        """That of each loan's whole home."""
        return self.block.of_each_loans_home(self.held.values)

    @cached_property
    def exposures(self) -> Exposures:
        terms = self.terms
        homes = self.homes.block
        in_default = terms.stages == 3
        is_provisioned = np.zeros(len(self.block), np.bool_)
        if (in_default & terms.is_cash_flow_dependent).any():  # No other weight needs the losses, which are slow.
            losses = self.weighted_losses
            is_enough = losses.pence * 100 >= self.balances_pence * self.settings.provisioned_pct
            is_provisioned = losses.gaps.lacks_nothing & is_enough
        return Exposures(
            balances_on_home=self.block.of_each_loans_home(homes.column("balance").astype(np.float64)),
            prior_charges=self.block.of_each_loans_home(homes.optional("prior_charges", default=0)),
            shares=self.block.of_each_loans_home(homes.optional("share", default=1.0)),
            is_dependent=terms.is_cash_flow_dependent,
            in_default=in_default,
            is_provisioned=is_provisioned,
        )

    @cached_property
    def weight_gaps(self) -> Gaps:
        """The weight of a loan in default needs no value."""
        return Gaps({"a value": ~self.has_a_regulatory_value & (self.terms.stages != 3)})

    @cached_property
    def risk_weights_pct(self) -> Floats:
        return risk_weights_pct(self.exposures, self.regulatory_values, self.settings)

    @cached_property
    def old_risk_weights_pct(self) -> Floats:
        return old_risk_weights_pct(self.exposures, self.regulatory_values, self.settings)

    @cached_property
    def risk_weighted_pence(self) -> Ints:
        return whole_pence(self.terms.balances * self.risk_weights_pct / 100, self.weight_gaps.lacks_nothing)

    @cached_property
    def old_risk_weighted_pence(self) -> Ints:
        return whole_pence(self.terms.balances * self.old_risk_weights_pct / 100, self.weight_gaps.lacks_nothing)
