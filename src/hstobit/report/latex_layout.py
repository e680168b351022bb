"""Choose the arrangement and the size of type in which a table fits a LaTeX article's page.

LaTeX is not run, so sizes are estimated. A table that fits in no way is split by its columns, and
then by its rows. Widths of text are in ems, and all other lengths in points.

A `Grid` is the table's text. Its rows come in *blocks*, usually one for each scenario (a
combination of a study's settings). An *arrangement* puts the settings that vary, the *factors*,
either in a heading above each block or in columns of their own. Its *stub* is the first columns,
which say what each row is about. A *spread* is the sd or standard error in brackets after an
average.
"""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from hstobit.report.arrangements import Arrangement, with_factor_columns, with_scenario_headings
from hstobit.report.grid import Average, Block, Grid, Row
from hstobit.report.latex_widths import text_width, wrap

# Of the article class, in points.
TEXT_WIDTH = 345
TEXT_HEIGHT = 550
# As the last means of keeping a table on one page, it may reach 1.1 cm into each margin.
WIDTH_WITH_OVERHANG = 410
CAPTION_EM = 10
CAPTION_LINE = 12
FRAME_HEIGHT = 24  # the space about the caption, the table's outer rules, and a margin of error

BLOCK_GAP = 3  # between blocks that have no heading; a heading's rules take as much
WIDEST_COLUMN_GAP = 12  # to which a table with factor columns is spread, if there is room
MOST_SCENARIO_HEADINGS = 4  # a table with more scenarios than the paper's gets factor columns
ROWS_KEPT_TOGETHER = 8  # a block starts a new float unless this many of its rows fit, or all

# In ems.
WIDEST_LABEL = 13.0  # a longer text in the stub wraps
WIDEST_LEVEL = 8.0  # and so does a longer value of a factor
NARROWEST_BLOCK_HEADING = 26.0  # a block's heading may be wider than a narrow table
THIN_SPACE = 0.17


class Type(NamedTuple):
    """A size of type, and the spacing that goes with it."""

    command: str
    em: float  # in points
    baseline: float  # the size's own distance between lines
    stretch: float  # of that distance
    column_gap: float
    narrowest_heading: float = 0.0  # ems up to which a column's heading stays on one line
    width: float = TEXT_WIDTH  # the most that the table may take

    @property
    def line(self) -> float:
        """The height of a line of the table."""
        return self.baseline * self.stretch


SMALLEST = r"\scriptsize"
TYPES = (
    Type(r"\small", em=9.3, baseline=11, stretch=1.12, column_gap=8, narrowest_heading=8.5),
    Type(r"\footnotesize", em=8.55, baseline=9.5, stretch=1.1, column_gap=8),
    Type(r"\footnotesize", em=8.55, baseline=9.5, stretch=0.95, column_gap=6),
    Type(SMALLEST, em=8.05, baseline=8, stretch=1.15, column_gap=5),
    Type(SMALLEST, em=8.05, baseline=8, stretch=1.04, column_gap=5),
    Type(SMALLEST, em=8.05, baseline=8, stretch=1.04, column_gap=5, width=WIDTH_WITH_OVERHANG),
)


class Column(NamedTuple):
    """What must be known of a column before any of its cells is printed."""

    position: int  # among the arrangement's columns
    heading_lines: list[str]
    width: float  # in ems
    spare_width: float  # by which its heading is wider than its cells
    # It takes two of LaTeX's columns: the averages are set right, and their spreads left.
    is_double: bool
    longest_spread: int  # the most characters before the closing bracket of an average's spread


class Part(NamedTuple):
    """The columns and rows of one float."""

    columns: list[Column]
    blocks: list[Block]
    heading_width: float  # in ems, at which its blocks' headings wrap
    height: float


class Layout(NamedTuple):
    """A table as it will be printed."""

    arrangement: Arrangement
    type: Type
    parts: list[Part]


def choose_layout(grid: Grid, caption: str) -> Layout:
    """Return the paper's layout for a small table, or else the best that fits, by `_rank`."""
    caption_lines = wrap(f"Table 10: {caption}", TEXT_WIDTH / CAPTION_EM)
    room = TEXT_HEIGHT - FRAME_HEIGHT - CAPTION_LINE * len(caption_lines)
    as_in_paper = _lay_out(with_scenario_headings(grid), TYPES[0], room)
    if len(grid.blocks) <= MOST_SCENARIO_HEADINGS and len(as_in_paper.parts) == 1:
        return as_in_paper

    layouts = []
    for arrangement in [*with_factor_columns(grid), as_in_paper.arrangement]:
        for beneath in (False, True):
            variant = arrangement._replace(has_spreads_beneath=beneath)
            layouts += [_lay_out(variant, size, room) for size in TYPES]
    best = min(filter(_is_acceptable, layouts), key=_rank, default=as_in_paper)
    return _spread_columns(best) if best.arrangement.n_factors else best


def _spread_columns(layout: Layout) -> Layout:
    """Return the layout with the page's spare width shared among the gaps between its columns."""
    size = layout.type
    spare = min(
        (TEXT_WIDTH - _table_width(part.columns, size)) / len(part.columns) for part in layout.parts
    )
    gap = min(size.column_gap + math.floor(2 * max(spare, 0)) / 2, WIDEST_COLUMN_GAP)
    return layout._replace(type=size._replace(column_gap=gap))


def _is_acceptable(layout: Layout) -> bool:
    """Tell whether a layout is within its width, and uses the smallest type only for one page."""
    if layout.type.command == SMALLEST and len(layout.parts) > 1:
        return False
    return all(
        _table_width(part.columns, layout.type) <= layout.type.width for part in layout.parts
    )


def _rank(layout: Layout) -> tuple[float, ...]:
    """Return a layout's faults, from the gravest to the slightest, so that the least is best."""
    return (
        len(layout.parts),
        layout.type.width,
        layout.type.command == SMALLEST,
        layout.arrangement.n_factors == 0,
        layout.arrangement.has_spreads_beneath,
        TYPES.index(layout.type),
        sum(part.height for part in layout.parts),
    )


def cell_lines(cell: str | Average, position: int, arrangement: Arrangement) -> list[str]:
    """Return the lines of the cell in that column."""
    if isinstance(cell, Average):
        if arrangement.has_spreads_beneath and cell.rest:
            return [cell.value, cell.rest.removeprefix(", ")]
        return [str(cell)]
    return wrap(cell, WIDEST_LEVEL if position < arrangement.n_factors else WIDEST_LABEL)


def blank_repeats(rows: Sequence[Row], previous: Row, n_factors: int) -> Iterator[Row]:
    """Yield each row without those of its leading settings that the row above it has too.

    `previous` is the row above the first, and is empty if there is none.
    """
    for row in rows:
        n_repeated = 0
        while previous and n_repeated < n_factors and row[n_repeated] == previous[n_repeated]:
            n_repeated += 1
        yield [""] * n_repeated + row[n_repeated:]
        previous = row


def _lay_out(arrangement: Arrangement, size: Type, room: float) -> Layout:
    """Divide a table into floats that each have the stub, and are at most `room` high."""
    columns = [_measure_column(arrangement, k, size) for k in range(len(arrangement.header))]
    stub = columns[: arrangement.n_stub]
    groups = [list(stub)]
    for column in columns[arrangement.n_stub :]:
        if groups[-1] != stub and _table_width([*groups[-1], column], size) > size.width:
            groups.append(list(stub))
        groups[-1].append(column)
    parts = [part for group in groups for part in _split_rows(arrangement, group, size, room)]
    return Layout(arrangement, size, parts)


def _measure_column(arrangement: Arrangement, position: int, size: Type) -> Column:
    """Wrap the heading of a column, and find how wide the column is."""
    cells = [row[position] for _, rows in arrangement.blocks for row in rows]
    lines = [line for cell in set(cells) for line in cell_lines(cell, position, arrangement)]
    cells_width = max(map(text_width, lines), default=0.0)

    averages = [cell for cell in cells if isinstance(cell, Average)]
    is_double = bool(averages) and not arrangement.has_spreads_beneath
    if is_double:
        # The two parts line up separately, and the widest of each may be in different rows.
        widest_value = max(text_width(average.value) for average in averages)
        widest_rest = max(text_width(average.rest) for average in averages)
        texts = [cell for cell in cells if isinstance(cell, str)]
        cells_width = max([widest_value + THIN_SPACE + widest_rest, *map(text_width, texts)])

    heading = arrangement.header[position]
    longest_word = max(map(text_width, wrap(heading, 0)))
    heading_lines = wrap(heading, max(cells_width, longest_word, size.narrowest_heading))
    width = max(cells_width, *map(text_width, heading_lines))
    return Column(
        position=position,
        heading_lines=heading_lines,
        width=width,
        spare_width=width - cells_width,
        is_double=is_double,
        longest_spread=max((average.rest.find(")") for average in averages), default=0),
    )


def _table_width(columns: Sequence[Column], size: Type) -> float:
    return sum(size.em * column.width + size.column_gap for column in columns)


def _split_rows(
    arrangement: Arrangement, columns: list[Column], size: Type, room: float
) -> list[Part]:
    """Divide the rows into floats. A block that runs on has its heading again in the next."""
    inner_width = (_table_width(columns, size) - size.column_gap) / size.em
    heading_width = max(inner_width, NARROWEST_BLOCK_HEADING)
    header_height = size.line * max(len(column.heading_lines) for column in columns)

    def height_of(row: Row) -> float:
        cells = [cell_lines(row[each.position], each.position, arrangement) for each in columns]
        return size.line * max(map(len, cells))

    parts = []
    blocks: list[Block] = []
    height = header_height
    for heading, rows in arrangement.blocks:
        opening_height: float = BLOCK_GAP
        if heading:
            opening_height += size.line * len(wrap(heading, heading_width))
        heights = [height_of(row) for row in blank_repeats(rows, [], arrangement.n_factors)]
        for k, row in enumerate(rows):
            wanted = opening_height + sum(heights[:ROWS_KEPT_TOGETHER]) if k == 0 else heights[k]
            if blocks and height + wanted > room:
                parts.append(Part(columns, blocks, heading_width, height))
                blocks = []
                height = header_height
            if k == 0 or not blocks:
                blocks.append((heading, []))
                height += opening_height + height_of(row)
            else:
                height += heights[k]
            _, rows_so_far = blocks[-1]
            rows_so_far.append(row)
    return [*parts, Part(columns, blocks, heading_width, height)]
