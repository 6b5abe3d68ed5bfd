"""Standardised risk weights, under the rule from 2027 and under the one before it. Weights are in percent."""

from typing import NamedTuple

import numpy as np

from housetick.contracts.credit_settings import CreditSettings
from housetick.market.panel import Flags
from housetick.market.series import Floats

_LTV_DECIMALS = 8
"""An LTV is rounded to this many decimals of a percent, so that binary rounding cannot take it over an edge."""
_SMALLEST_BALANCE = 1e-6
"""A home on which nothing is owed has the weight that its first penny would."""


class Exposures(NamedTuple):
    """What a weight depends on, apart from the regulatory value. Each array has a cell for each loan."""

    balances_on_home: Floats
    """The balance of all the lender's parts on the loan's home, in pence."""
    prior_charges: Floats
    shares: Floats
    is_dependent: Flags
    in_default: Flags
    is_provisioned: Flags

    def take(self, rows: Flags) -> "Exposures":
        return Exposures._make(column[rows] for column in self)

    def ltvs_pct(self, values: Floats) -> Floats:
        """Return all the lending on each home, over the regulatory value of the share that is owned."""
        ltvs_pct = 100 * (self.balances_on_home + self.prior_charges) / (values * self.shares)
        return np.asarray(ltvs_pct.round(_LTV_DECIMALS))

    def secured_fractions(self, values: Floats, *, share_pct: float) -> Floats:
        """Return the fraction of the balance that lies within a share of the value, once prior charges are met."""
        room = values * self.shares * (share_pct / 100) - self.prior_charges
        return np.clip(room / np.maximum(self.balances_on_home, _SMALLEST_BALANCE), 0, 1)


def risk_weights_pct(exposures: Exposures, values: Floats, settings: CreditSettings) -> Floats:
    """Return each loan's weight, given the regulatory value of its whole home."""
    secured = exposures.secured_fractions(values, share_pct=settings.secured_share_pct)
    weights = secured * settings.secured_weight_pct + (1 - secured) * settings.unsecured_weight_pct

    dependent = exposures.take(exposures.is_dependent)
    ltvs_pct = dependent.ltvs_pct(values[exposures.is_dependent])
    by_ltv = np.take(settings.dependent_weights_pct, np.searchsorted(settings.dependent_bands_pct, ltvs_pct))
    is_junior = (dependent.prior_charges > 0) & (ltvs_pct > settings.junior_above_ltv_pct)
    weights[exposures.is_dependent] = by_ltv * np.where(is_junior, settings.junior_multiple, 1)

    weights[exposures.in_default] = settings.defaulted_weight_pct
    weighs_more = exposures.in_default & exposures.is_dependent & ~exposures.is_provisioned
    weights[weighs_more] = settings.defaulted_dependent_weight_pct
    return np.asarray(weights)


def old_risk_weights_pct(exposures: Exposures, values: Floats, settings: CreditSettings) -> Floats:
    """Return each loan's weight under the rule before 2027, on the same regulatory value."""
    secured = exposures.secured_fractions(values, share_pct=settings.old_secured_share_pct)
    weights = secured * settings.old_secured_weight_pct + (1 - secured) * settings.old_unsecured_weight_pct
    weights[exposures.in_default] = settings.defaulted_weight_pct
    return np.asarray(weights)
