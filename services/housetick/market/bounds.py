"""Figures that no series can have. They are refused outright, where the guard only holds what is doubtful."""

from datetime import date

import numpy as np
from numpy.typing import NDArray

from housetick.contracts.errors import InputError
from housetick.contracts.market import Measure
from housetick.market.series import Floats, Series

LEVELS = (1e-6, 1e15)
"""The least and the greatest level. The largest real one, the value of all homes in the US, is under 1e14."""
_RATES = (-1e6, 1e6)
"""The least and the greatest rate, in percent."""
_LARGEST_VOLUME = 1e12
# A tick names its period in a form that has only these years.
_FIRST_DAY = date(1000, 1, 1)
_LAST_DAY = date(2999, 12, 31)


def check_bounds(series: Series, source: str) -> None:
    """Raise InputError if a series has an impossible period, value or volume. `source` is where it came from."""
    _check_periods(series, source)

    def refuse_any(figures: Floats, is_wrong: NDArray[np.bool_], reason: str) -> None:
        if is_wrong.any():
            row = int(is_wrong.argmax())
            period = series.frequency.label(series.periods[row])
            raise InputError(f'{source}: "{series.name}" is {figures[row]:g} at {period}, and {reason}')

    values = series.values
    is_a_level = series.measure is Measure.LEVEL
    if is_a_level:
        way_out = 'Correct it; or if it is an interest rate, set its feed to "rates".'
        refuse_any(values, values <= 0, f"an index or a price must be above zero. {way_out}")

    least, most = LEVELS if is_a_level else _RATES
    is_out_of_range = (values < least) | (values > most)
    refuse_any(values, is_out_of_range, f"a figure must be from {least:g} to {most:g}. Correct it.")

    volumes = series.volumes
    refuse_any(volumes, volumes > _LARGEST_VOLUME, f"a volume must be at most {_LARGEST_VOLUME:g}. Correct it.")


def _check_periods(series: Series, source: str) -> None:
    earliest = series.frequency.ordinal(_FIRST_DAY)
    latest = series.frequency.ordinal(_LAST_DAY)
    if len(series.periods) and not earliest <= series.periods[0] <= series.periods[-1] <= latest:
        raise InputError(f'{source}: "{series.name}" has a period that is not in the years 1000 to 2999. Correct it.')
