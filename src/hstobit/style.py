"""The look that every figure shares: its colours, markers, fonts and size, and how it is saved."""

import contextlib
import io
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

import matplotlib as mpl
import numpy as np
from matplotlib.figure import Figure

from hstobit.core.arrays import Floats
from hstobit.core.atomic import atomic_path
from hstobit.models import MODELS

WIDTH = 7.0  # inches: a journal's full text width
SAVED_DPI = 170
TRUETYPE = 42  # Matplotlib's code for embedding a PDF's fonts as TrueType

# Okabe and Ito's colour-blind-safe palette, and a grey for guide lines.
BLUE = "#0072B2"
VERMILION = "#D55E00"
GREEN = "#009E73"
ORANGE = "#E69F00"
PURPLE = "#CC79A7"
GREY = "#555555"

# The (colour, marker) of each method whose name we know.
KNOWN_LOOKS = {name: model.look for name, model in MODELS.items()} | {
    "gibbs": (GREEN, "^"),
    "horseshoe_fixed": (BLUE, "d"),
}

# Methods that users name take Paul Tol's colours, in this order.
SPARE_COLOURS = (
    "#332288",
    "#44AA99",
    "#999933",
    "#CC6677",
    "#882255",
    "#88CCEE",
    "#117733",
    "#AA4499",
    # Beyond eight colours, the markers must do much of the work.
    "#EE7733",
    "#000000",
    "#DDAA33",
    "#777777",
    "#0077BB",
)
SPARE_MARKERS = "oPsX^Dv"
LIKE_GREEN = ("#44AA99", "#117733")  # too close to the adaptive model's colour

RC_PARAMS: dict[Any, Any] = {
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

Styles = dict[str, dict[str, Any]]  # by name, the keyword arguments to plot a method with


def method_styles(names: Iterable[str]) -> Styles:
    """Return a `color` and a `marker` for each method, by its name.

    A name that we do not know takes the next spare colour and marker. So pass all the methods of
    a config, and each will look the same in all of its figures.
    """
    names = list(names)
    colours = list(SPARE_COLOURS)
    if "adaptive" in names:
        colours = [colour for colour in colours if colour not in LIKE_GREEN]

    looks = dict(KNOWN_LOOKS)
    unknown_names = [name for name in names if name not in KNOWN_LOOKS]
    for k, name in enumerate(unknown_names):
        looks[name] = (colours[k % len(colours)], SPARE_MARKERS[k % len(SPARE_MARKERS)])

    styles = {}
    for name in names:
        colour, marker = looks[name]
        styles[name] = {"color": colour, "marker": marker}
    return styles


def escape_dollars(text: str) -> str:
    """Escape the dollar signs in a user's text, which Matplotlib would typeset as mathematics."""
    return text.replace("$", r"\$")


@contextlib.contextmanager
def blank_figure(height: float, width: float = WIDTH) -> Iterator[Figure]:
    """Yield a figure with no axes, of that size in inches.

    Draw inside the `with` block, since the style applies only there.
    """
    with mpl.rc_context(RC_PARAMS):
        yield Figure(figsize=(width, height), layout="constrained")


@contextlib.contextmanager
def figure_with_panels(
    rows: int, columns: int, height: float, width: float = WIDTH, **subplot_options: Any
) -> Iterator[tuple[Figure, Any]]:
    """Yield a figure of that size in inches, and its array of axes, of shape (rows, columns).

    Draw inside the `with` block, since the style applies only there. Further options, such as
    `sharex`, go to `Figure.subplots`.
    """
    with blank_figure(height, width) as figure:
        yield figure, figure.subplots(rows, columns, squeeze=False, **subplot_options)


def autocorrelation(draws: Floats, lags: int) -> Floats:
    """Return one chain's autocorrelations at lags 0 to `lags`, or as far as the chain reaches.

    They are NaN for a chain that never moves.
    """
    n_draws = len(draws)
    n_lags = min(lags + 1, n_draws)
    centred = draws - draws.mean()
    products = np.array([centred[: n_draws - lag] @ centred[lag:] for lag in range(n_lags)])
    sum_of_squares = products[0] or np.nan
    return products / sum_of_squares


def as_png(figure: Figure, dpi: int) -> bytes:
    """Return the figure as the bytes of a PNG file."""
    buffer = io.BytesIO()
    figure.savefig(buffer, format="png", dpi=dpi)
    return buffer.getvalue()


def save_figure(figure: Figure, paths: Iterable[str | Path]) -> None:
    """Write the figure to each path, atomically, in the format that the path's suffix names.

    No file holds a date, so that equal figures are equal files. The figure's layout is frozen by
    the first write.
    """
    for path in paths:
        with atomic_path(path) as scratch, mpl.rc_context({"pdf.fonttype": TRUETYPE}):
            metadata = {"CreationDate": None} if scratch.suffix == ".pdf" else None
            figure.savefig(scratch, dpi=SAVED_DPI, metadata=metadata)
        # Laying the figure out is half the work, and once serves every format.
        figure.set_layout_engine("none")
