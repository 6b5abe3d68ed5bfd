"""Charts, drawn with no display. Users' text in them is never taken for mathematics or markup."""

import io
from collections.abc import Callable
from pathlib import Path
from typing import Any

import matplotlib
from matplotlib.figure import Figure

from housetick.contracts.errors import InputError
from housetick.reports.writing import replacing

BLUE = "#1f5fa8"
ORANGE = "#d9730d"
GREY = "#6b7280"
GREEN = "#2f855a"

_IMAGE_FORMATS = ("svg", "png", "pdf")
_USUAL_INCHES = (9, 4.5)
_DOTS_PER_INCH = 150
_STYLE: Any = {
    "text.parse_math": False,
    # Text stays text in an SVG, so that it can be searched and copied.
    "svg.fonttype": "none",
    # An SVG's ids are otherwise random, and the same chart would be a different file each time.
    "svg.hashsalt": "housetick",
    "font.size": 10,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.grid": True,
    "axes.axisbelow": True,
    "axes.titlelocation": "left",
    "axes.prop_cycle": f"cycler(color={[BLUE, ORANGE, GREEN, GREY]})",
    "grid.color": "#e5e7eb",
    "legend.frameon": False,
}


def drawn(draw: Callable[[Figure], None], kind: str = "svg", size: tuple[float, float] = _USUAL_INCHES) -> bytes:
    """Give `draw` an empty figure in housetick's style, and return the image that it makes.

    `kind` is the image's format, and `size` is its width and height in inches.
    """
    # An SVG is left undated, so that the same chart is always the same file.
    metadata = {"Date": None} if kind == "svg" else None
    image = io.BytesIO()
    with matplotlib.rc_context(_STYLE):
        figure = Figure(figsize=size, layout="constrained")
        draw(figure)
        figure.savefig(image, format=kind, dpi=_DOTS_PER_INCH, metadata=metadata)
    return image.getvalue()


def write_chart(path: Path, draw: Callable[[Figure], None], size: tuple[float, float] = _USUAL_INCHES) -> None:
    """Draw a chart into a file, in the format that the file's name ends with."""
    image_format = path.suffix.lower().removeprefix(".")
    if image_format not in _IMAGE_FORMATS:
        raise InputError(f"{path}: end a chart's name with .svg, .png or .pdf.")
    with replacing(path) as scratch:
        scratch.write_bytes(drawn(draw, kind=image_format, size=size))
