"""Figures that no series can have. They are refused outright, where the guard only holds what is doubtful."""

from collections.abc import Iterable
from datetime import date

from housetick.contracts.errors import InputError
from housetick.contracts.market import Measure
from housetick.market.cohorts import Cohort, in_release_order
from housetick.market.panel import Flags, Floats, first_in_each_row

LEVELS = (1e-6, 1e15)
"""The least and the greatest level. The largest real one, the value of all homes in the US, is under 1e14."""
_RATES = (-1e6, 1e6)
"""The least and the greatest rate, in percent."""
_LARGEST_VOLUME = 1e12
# A tick names its period in a form that has only these years.
_FIRST_DAY = date(1000, 1, 1)
_LAST_DAY = date(2999, 12, 31)


def check_bounds(cohorts: Iterable[Cohort], source: str) -> None:
    """Raise InputError if a series has an impossible period, value or volume. `source` is where it came from."""
    faults = in_release_order(_impossible_periods(cohort) or _impossible_figures(cohort) for cohort in cohorts)
    if faults:
        raise InputError(f"{source}: {faults[0]}")


def _impossible_periods(cohort: Cohort) -> dict[int, str]:
    """Return the fault of the first member, by its position, if the periods that they all share are impossible."""
    periods = cohort.offered.periods
    earliest = cohort.frequency.ordinal(_FIRST_DAY)
    latest = cohort.frequency.ordinal(_LAST_DAY)
    if not len(periods) or earliest <= periods[0] <= periods[-1] <= latest:
        return {}
    fault = f'"{cohort.members[0].name}" has a period that is not in the years 1000 to 2999. Correct it.'
    return {cohort.positions[0]: fault}


def _impossible_figures(cohort: Cohort) -> dict[int, str]:
    """Return the first fault of each member that has any, by its position."""
    faults: dict[int, str] = {}

    def refuse_any(figures: Floats, is_wrong: Flags, reason: str) -> None:
        for row, column in first_in_each_row(is_wrong):
            period = cohort.frequency.label(cohort.offered.periods[column])
            fault = f'"{cohort.members[row].name}" is {figures[row, column]:g} at {period}, and {reason}'
            faults.setdefault(cohort.positions[row], fault)

    values = cohort.offered.values
    is_a_level = cohort.measure is Measure.LEVEL
    if is_a_level:
        way_out = 'Correct it; or if it is an interest rate, set its feed to "rates".'
        refuse_any(values, values <= 0, f"an index or a price must be above zero. {way_out}")

    least, most = LEVELS if is_a_level else _RATES
    is_out_of_range = (values < least) | (values > most)
    refuse_any(values, is_out_of_range, f"a figure must be from {least:g} to {most:g}. Correct it.")

    volumes = cohort.offered.volumes
    refuse_any(volumes, volumes > _LARGEST_VOLUME, f"a volume must be at most {_LARGEST_VOLUME:g}. Correct it.")
    return faults
