"""Saving a calibration as a definition that `--definitions` and `apply` can read."""

from pathlib import Path

import tomli_w

from housetick.contracts.names import checked_name
from housetick.contracts.portfolio import CALIBRATION
from housetick.contracts.records import to_json_fields
from housetick.processors.portfolio.model.calibration import Calibration
from housetick.reports.writing import replacing


def write_calibration(path: Path, calibration: Calibration) -> None:
    """Write it as TOML, under the name of the file."""
    name = checked_name(path.stem, CALIBRATION)
    text = tomli_w.dumps({CALIBRATION: {name: to_json_fields(calibration)}})
    with replacing(path) as scratch:
        scratch.write_text(text, encoding="utf-8")
