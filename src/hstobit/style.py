"""The one look of every figure."""

import contextlib
import io
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

import matplotlib as mpl
import numpy as np
from matplotlib.figure import Figure

from hstobit.core.arrays import Floats
from hstobit.core.atomic import replacing
from hstobit.models import MODELS

WIDTH = 7.0  # inches: a journal's full text width
# Okabe and Ito's colour-blind-safe palette, then Paul Tol's for methods that users name.
BLUE, VERMILION, GREEN, ORANGE, PURPLE, GREY = (
    "#0072B2",
    "#D55E00",
    "#009E73",
    "#E69F00",
    "#CC79A7",
    "#555555",
)
KNOWN = {name: model.look for name, model in MODELS.items()} | {
    "gibbs": (GREEN, "^"),
    "horseshoe_fixed": (BLUE, "d"),
}
SPARE = ("#332288", "#44AA99", "#999933", "#CC6677", "#882255", "#88CCEE", "#117733", "#AA4499")
MORE = (
    "#EE7733",
    "#000000",
    "#DDAA33",
    "#777777",
    "#0077BB",
)  # beyond eight, the markers must do much of the work
LIKE_GREEN = ("#44AA99", "#117733")  # too close to the adaptive model's colour
SETTINGS: dict[Any, Any] = {
    "font.size": 9,
    "axes.titlesize": 9,
    "xtick.labelsize": 8,
    "ytick.labelsize": 8,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "legend.frameon": False,
    "lines.markersize": 4,
    "lines.linewidth": 1.2,
}


def method_styles(names: Iterable[str]) -> dict[str, dict[str, Any]]:
    """A colour and a marker for each method of a config, the same in all its figures."""
    names = list(names)
    others = [name for name in names if name not in KNOWN]
    spare = [
        colour for colour in SPARE + MORE if "adaptive" not in names or colour not in LIKE_GREEN
    ]
    looks = KNOWN | {
        name: (spare[k % len(spare)], "oPsX^Dv"[k % 7]) for k, name in enumerate(others)
    }
    return {name: {"color": looks[name][0], "marker": looks[name][1]} for name in names}


def plain(text: str) -> str:
    """A user's text, which must not be typeset as mathematics."""
    return text.replace("$", r"\$")


@contextlib.contextmanager
def panels(
    rows: int, columns: int, height: float, width: float = WIDTH, **sharing: Any
) -> Iterator[tuple[Figure, Any]]:
    """A figure and its (rows, columns) array of axes; draw inside the block, so that the style applies."""
    with blank(height, width) as figure:
        yield figure, figure.subplots(rows, columns, squeeze=False, **sharing)


@contextlib.contextmanager
def blank(height: float, width: float = WIDTH) -> Iterator[Figure]:
    with mpl.rc_context(SETTINGS):
        yield Figure(figsize=(width, height), layout="constrained")


def autocorrelation(draws: Floats, lags: int) -> Floats:
    """Of one chain, at lags 0..lags."""
    centred = draws - draws.mean()
    products = np.array(
        [centred[: len(draws) - lag] @ centred[lag:] for lag in range(min(lags + 1, len(draws)))]
    )
    return products / (products[0] or np.nan)


def as_png(figure: Figure, dpi: int) -> bytes:
    figure.savefig(buffer := io.BytesIO(), format="png", dpi=dpi)
    return buffer.getvalue()


def save(figure: Figure, paths: Iterable[str | Path]) -> None:
    """With no date in the file, so that equal figures are equal files."""
    for path in paths:
        with replacing(path) as scratch, mpl.rc_context({"pdf.fonttype": 42}):
            figure.savefig(
                scratch,
                dpi=170,
                metadata={"CreationDate": None} if scratch.suffix == ".pdf" else None,
            )
        figure.set_layout_engine(
            "none"
        )  # laying it out is half the work, and once serves every format
