"""The calibration that comes with housetick, so that error bands need no backtest first."""

from functools import cache
from pathlib import Path

from housetick.contracts.portfolio import CALIBRATION, FIVE_AREAS
from housetick.contracts.records import from_fields
from housetick.processors.portfolio.model.calibration import Calibration
from housetick.readers.toml import read_toml


@cache
def five_areas() -> Calibration:
    """Return ARAC's bands, as fitted on five postcode districts.

    Results rest on it and no journal holds it, so the model's revision must rise if its numbers change.
    """
    document = read_toml(Path(__file__).with_name(f"{FIVE_AREAS}.toml"))
    return from_fields(Calibration, document[CALIBRATION][FIVE_AREAS])
