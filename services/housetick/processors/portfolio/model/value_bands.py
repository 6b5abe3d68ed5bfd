"""The range in which each home's true value probably lies, and which homes to refer for a proper valuation."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from housetick.books.block import Block
from housetick.contracts.periods import parse_month
from housetick.contracts.risk import ValueBands
from housetick.market.series import Floats, Ints
from housetick.processors.portfolio.model.calibration import BandedValues, Calibration
from housetick.processors.portfolio.model.home_corrections import home_facts
from housetick.processors.portfolio.model.inputs import ValuationInputs

_BANDS_RELIABLE_FROM = parse_month("2000-01")
"""ARAC doubts its bands for earlier valuations."""
_HOMES_AT_A_TIME = 50_000
"""The arrays for this many homes stay in the processor's cache, which saves about a third of the time."""


@dataclass(frozen=True, slots=True, kw_only=True)
class HomeBands:
    """Each array has an element for each home."""

    pence: BandedValues
    doubtful: NDArray[np.bool_]
    referred: NDArray[np.bool_]
    """Whether the home would be above the settings' LTV if it were worth the low edge of its band."""


def home_bands(homes: Block, inputs: ValuationInputs, calibration: Calibration) -> HomeBands:
    """Apply a calibration to the indexed value of each home."""
    return _banded(homes, inputs, calibration, scales=_scales_by_place(homes, inputs, calibration))


def band_spreads(homes: Block, inputs: ValuationInputs, calibration: Calibration) -> Floats:
    """Return the standard deviation of the log of each home's value, which is half the width of its 68% band."""
    scales = _scales_by_place(homes, inputs, calibration)[homes.column("place"), homes.column("property_type")]
    _, low_68, high_68, _ = calibration.quantiles
    return (high_68 - low_68) / 2 * calibration.widths(years=_years_since_valuation(homes, inputs), scales=scales)


def _years_since_valuation(homes: Block, inputs: ValuationInputs) -> Floats:
    return np.asarray(np.abs((inputs.table.as_at or 0) - homes.column("month").astype(np.int64)) / 12)


def _scales_by_place(homes: Block, inputs: ValuationInputs, calibration: Calibration) -> Floats:
    """Return the calibration's scales with a row for each of the block's places, and a column for each type."""
    geography = inputs.table.geography
    areas, area_by_place = homes.places.located(geography)
    return calibration.scales_in((area, geography.region(area)) for area in areas)[area_by_place]


def _banded(homes: Block, inputs: ValuationInputs, calibration: Calibration, *, scales: Floats) -> HomeBands:
    facts = home_facts(homes, inputs.table, inputs.market.sales_index) if calibration.home_corrections else None
    pence = calibration.applied(
        indexed=homes.indexed(inputs.table).values.astype(np.float64),
        new_build=homes.optional("new_build", default=False),
        years=_years_since_valuation(homes, inputs),
        scales=scales[homes.column("place"), homes.column("property_type")],
        facts=facts,
    )
    for values in pence:
        values.round(out=values)

    settings = inputs.settings
    low_edge = pence.low_95 if settings.refer_band == 95 else pence.low_68
    low_owned = low_edge * homes.optional("share", default=1.0)
    secured = homes.column("balance") + homes.optional("prior_charges", default=0)
    referred = (low_owned > 0) & (secured * 100 > low_owned * settings.refer_ltv_pct)
    return HomeBands(pence=pence, doubtful=homes.column("month") < _BANDS_RELIABLE_FROM, referred=referred)


def value_band_sums(homes: Block, inputs: ValuationInputs, calibration: Calibration) -> Ints:
    """Return the sums that `value_bands_from` reads."""
    scales = _scales_by_place(homes, inputs, calibration)
    sums = []
    # An empty block is still summed once, to give a row of zeros.
    for start in range(0, max(len(homes), 1), _HOMES_AT_A_TIME):
        some = homes.take(slice(start, start + _HOMES_AT_A_TIME))
        bands = _banded(some, inputs, calibration, scales=scales)
        referred_loans = bands.referred * some.optional("parts", default=1)
        referred_balance = bands.referred * some.column("balance")
        sums.append([column.astype(np.int64).sum() for column in (*bands.pence, referred_loans, referred_balance)])
    return np.asarray(np.sum(sums, axis=0))


def value_bands_from(sums: Ints, calibration_name: str) -> ValueBands:
    """Turn the `value_band_sums` of a whole book into pounds."""
    value, low_95, low_68, high_68, high_95, referred_loans, referred_balance = sums.tolist()
    return ValueBands(
        calibration=calibration_name,
        calibrated_value=value / 100,
        low_95=low_95 / 100,
        low_68=low_68 / 100,
        high_68=high_68 / 100,
        high_95=high_95 / 100,
        referred_loans=referred_loans,
        referred_balance=referred_balance / 100,
    )
