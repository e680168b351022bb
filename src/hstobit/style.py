"""The look that every figure shares: its colours, markers, fonts and size, and how it is saved.

A *method* is one of the models that a study compares, under its name in the study's config file.
"""

import contextlib
import io
import itertools
from collections.abc import Collection, Iterable, Iterator
from pathlib import Path
from typing import Any

import matplotlib as mpl
import numpy as np
from matplotlib.backends.backend_agg import FigureCanvasAgg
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
    "#882255",
    "#44AA99",
    "#999933",
    "#332288",
    "#CC6677",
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
LIKE_GREEN = ("#44AA99", "#117733")  # too close to the adaptive model's colour

# In grey, methods are told apart by their markers' shapes and fillings, and by their dashes.
SHAPES = "^DvPso<X>*p"
FILLINGS = ("none", "left", "right", "bottom", "top")  # beside "full"
MOST_FULL_SPARE_MARKERS = 3  # at their size, a hollow marker stands out more than one more shape
SPARE_DASHES = ("--", ":", "-.", (0, (6, 1.5)), (0, (3, 1, 1, 1, 1, 1)))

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
    "lines.markeredgewidth": 0.8,
}

Styles = dict[str, dict[str, Any]]  # by name, the keyword arguments to plot a method with


def method_styles(names: Iterable[str]) -> Styles:
    """Return a `color`, `marker`, `fillstyle` and `linestyle` for each method, by its name.

    No two have the same marker and filling. A name that we do not know takes the next spare look,
    which has a broken line. So pass all the methods of a config, and each will look the same in
    all of its figures.
    """
    names = list(names)
    colours = list(SPARE_COLOURS)
    if "adaptive" in names:
        colours = [colour for colour in colours if colour not in LIKE_GREEN]
    known_shapes = {KNOWN_LOOKS[name][1] for name in names if name in KNOWN_LOOKS}
    spare_looks = zip(
        itertools.cycle(colours), _spare_markers(known_shapes), itertools.cycle(SPARE_DASHES)
    )

    styles = {}
    for name in names:
        if name in KNOWN_LOOKS:
            colour, shape = KNOWN_LOOKS[name]
            filling = "full"
            dashes: Any = "-"
        else:
            colour, (shape, filling), dashes = next(spare_looks)
        styles[name] = {"color": colour, "marker": shape, "fillstyle": filling, "linestyle": dashes}
    return styles


def _spare_markers(known_shapes: Collection[str]) -> Iterator[tuple[str, str]]:
    """Yield without end the shapes and fillings of markers that no known method has."""
    free_shapes = [shape for shape in SHAPES if shape not in known_shapes]
    for shape in free_shapes[:MOST_FULL_SPARE_MARKERS]:
        yield shape, "full"
    for filling, shape in itertools.product(FILLINGS, SHAPES):
        yield shape, filling
    for number in itertools.count(1):
        yield f"${number}$", "full"


def without_line(style: dict[str, Any]) -> dict[str, Any]:
    """Return a method's style for points that are not joined."""
    return style | {"linestyle": ""}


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

    No file holds a date, so that equal figures are equal files. This freezes the figure's layout.
    """
    _freeze_layout(figure)
    for path in paths:
        with atomic_path(path) as scratch, mpl.rc_context({"pdf.fonttype": TRUETYPE}):
            metadata = {"CreationDate": None} if scratch.suffix == ".pdf" else None
            figure.savefig(scratch, dpi=SAVED_DPI, metadata=metadata)


def _freeze_layout(figure: Figure) -> None:
    """Lay the figure out once for every format, and take away its layout engine.

    While a figure has any engine, even the one called "none", each save draws it twice.
    """
    engine = figure.get_layout_engine()
    if engine is None:
        return
    FigureCanvasAgg(figure)  # at the PNG's resolution, so that its texts are measured only once
    figure.set_dpi(SAVED_DPI)
    engine.execute(figure)
    with mpl.rc_context({"figure.autolayout": False, "figure.constrained_layout.use": False}):
        figure.set_layout_engine(None)
