"""Charts, drawn with no display. Users' text in them is never taken for mathematics or markup."""

import io
from collections.abc import Callable
from pathlib import Path
from typing import Any

import matplotlib
from matplotlib.figure import Figure

from housetick.contracts.errors import InputError
from housetick.reports.writing import replacing

BLUE, ORANGE, GREY, GREEN = "#1f5fa8", "#d9730d", "#6b7280", "#2f855a"
_STYLE: Any = {
    "text.parse_math": False,
    "svg.fonttype": "none",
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


def drawn(draw: Callable[[Figure], None], kind: str = "svg", size: tuple[float, float] = (9, 4.5)) -> bytes:
    with matplotlib.rc_context(_STYLE):
        draw(figure := Figure(figsize=size, layout="constrained"))
        figure.savefig(image := io.BytesIO(), format=kind, dpi=150, metadata={"Date": None} if kind == "svg" else None)
    return image.getvalue()


def write_chart(path: Path, draw: Callable[[Figure], None], size: tuple[float, float] = (9, 4.5)) -> None:
    if (kind := path.suffix.lower()[1:]) not in ("svg", "png", "pdf"):
        raise InputError(f"{path}: end a chart's name with .svg, .png or .pdf.")
    with replacing(path) as scratch:
        scratch.write_bytes(drawn(draw, kind, size))
