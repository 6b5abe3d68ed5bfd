"""Figures that no series can have. They are refused outright, where the guard only holds what is doubtful."""

from datetime import date

import numpy as np
from numpy.typing import NDArray

from housetick.contracts.errors import InputError
from housetick.contracts.market import Measure
from housetick.market.series import Floats, Series

LEVELS = (1e-6, 1e15)
"""The largest real one, the value of every home in the United States, is under 1e14."""
_RATES = (-1e6, 1e6)
_LARGEST_VOLUME = 1e12
_DAYS = (date(1000, 1, 1), date(2999, 12, 31))
"""A tick names its period in a form that has only these years."""


def check_bounds(series: Series, source: str) -> None:
    first, last = map(series.frequency.ordinal, _DAYS)
    if len(series.periods) and not first <= series.periods[0] <= series.periods[-1] <= last:
        raise InputError(f'{source}: "{series.name}" has a period that is not in the years 1000 to 2999. Correct it.')

    def refuse_any(wrong: NDArray[np.bool_], figures: Floats, why: str) -> None:
        if wrong.any():
            row = int(wrong.argmax())
            period = series.frequency.label(series.periods[row])
            raise InputError(f'{source}: "{series.name}" is {figures[row]:g} at {period}, and {why}')

    values = series.values
    if series.measure is Measure.LEVEL:
        least, most = LEVELS
        way_out = "Correct it; or if it is an interest rate, pass --feed rates."
        refuse_any(values <= 0, values, f"an index or a price must be above zero. {way_out}")
    else:
        least, most = _RATES
    refuse_any((values < least) | (values > most), values, f"a figure must be from {least:g} to {most:g}. Correct it.")
    why = f"a volume must be at most {_LARGEST_VOLUME:g}. Correct it."
    refuse_any(series.volumes > _LARGEST_VOLUME, series.volumes, why)
