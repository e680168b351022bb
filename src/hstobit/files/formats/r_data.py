"""Read R's .rds and .rda files.

The Python package rdata parses a file into a tree. Its conversion of that tree to pandas drops R's
classes and duplicate names, so the tree is read here. A *node* of it is one R object, with its
`value` and its `attributes`.
"""

import warnings
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np

from hstobit.errors import InputError
from hstobit.files.cells.dates import DAYS_PER_UNIT, SECONDS_PER_DAY
from hstobit.files.table import Cell, ColumnMetadata, Table, check_size, choose_table, clean_text

Node = Any

# R's types, as rdata names them.
ATOMIC_TYPES = ("LGL", "INT", "REAL", "STR")  # logical, integer, double and character
LIST_TYPE = "VEC"  # what list() makes; a data frame is one
PAIRLIST_TYPE = "LIST"  # a linked list

# The classes that do not change what a column's numbers mean.
PLAIN_CLASSES = {
    "AsIs",
    "numeric",
    "double",
    "integer",
    "character",
    "logical",
    "matrix",
    "array",
    "ts",
    "vctrs_vctr",
}
# The classes of columns that came from SPSS or Stata, with value labels and missing codes.
LABELLED_CLASSES = {"labelled", "haven_labelled", "haven_labelled_spss", "labelled_spss"}
LOGICAL_TEXTS = {1.0: "TRUE", 0.0: "FALSE"}


class Column(NamedTuple):
    """One column of a data frame. An unusable one has no cells, and `metadata.fault` says why."""

    cells: Sequence[Cell]
    metadata: ColumnMetadata = ColumnMetadata()


def read_r(content: bytes, expected: Sequence[str], asked: str | None) -> Table:
    """Read the data frame named `asked`, or else the one with the column names in `expected`."""
    import rdata  # noqa: F401  (a broken installation must not be blamed on the file)

    try:
        frames: dict[str, Node] = {}
        for object_name, node in _parse_objects(content).items():
            frames.update(_find_frames(object_name, node))
        headers = {name: _read_names(frame) for name, frame in frames.items()}
        chosen = choose_table(headers, expected, asked, "data frame")
        columns = _read_columns(frames[chosen])
    except InputError:
        raise
    except Exception as error:
        raise InputError(
            f"The R data file cannot be read ({error}). Export it with write.csv()."
        ) from None

    table = _build_table(headers[chosen], columns)
    if len(frames) > 1:
        table.notes.append(f"Read data frame {chosen!r}.")
    return table


def _build_table(names: list[str], columns: list[Column]) -> Table:
    """Return the columns as a table, with empty cells for those that cannot be used."""
    lengths = {len(column.cells) for column in columns}
    if len(lengths - {0}) > 1:
        raise InputError("The R data frame's columns differ in length. Export it with write.csv().")
    n_rows = max(lengths)
    check_size("The data frame", n_cells=n_rows * len(columns))
    return Table(
        names=names,
        columns=[column.cells or [""] * n_rows for column in columns],
        row_numbers=list(range(1, n_rows + 1)),
        metadata={name: column.metadata for name, column in zip(names, columns, strict=True)},
    )


def _parse_objects(content: bytes) -> dict[str, Node]:
    """Return a file's objects by their names. The one object of an .rds file is called "data"."""
    import rdata

    is_rds = content.startswith(b"X\n")  # an .rda file starts with "RD" instead
    # R stores some vectors in a compact form (ALTREP), and rdata has an expander for each form.
    expanders: Any = {**rdata.parser.DEFAULT_ALTREP_MAP, b"compact_intseq": _expand_sequence}
    with warnings.catch_warnings(action="ignore"):
        parsed = rdata.parser.parse_data(
            content, extension=".rds" if is_rds else ".rda", altrep_constructor_dict=expanders
        )
    if is_rds:
        return {"data": parsed.object}
    return _read_pairlist(parsed.object)


def _expand_sequence(state: Node) -> tuple[Any, Any]:
    """Expand a sequence such as 50:1, which R stores as its length, start and step.

    Return the node's header, which gives its type, and its values. rdata's own expansion loses the
    end of a decreasing sequence.
    """
    import rdata

    node_header, _ = rdata.parser.DEFAULT_ALTREP_MAP[b"compact_intseq"](state)
    length, start, step = map(int, state.value)
    return node_header, start + step * np.arange(length)


def _type_of(node: Node) -> str:
    return node.info.type.name


def _follow_reference(node: Node) -> Node:
    """Return the node that this one refers to, or the node itself if it is not a reference.

    R writes some objects, such as attributes' names, only once, and then refers back to them.
    """
    return node.referenced_object if _type_of(node) == "REF" else node


def _read_string(node: Node) -> str:
    """Decode one string, as UTF-8 or else as Windows-1252. NA gives ""."""
    raw = _follow_reference(node).value or b""
    try:
        return clean_text(raw.decode())
    except UnicodeDecodeError:
        return clean_text(raw.decode("cp1252", errors="replace"))


def _read_strings(node: Node | None) -> list[str]:
    """Return the strings of a character vector, or an empty list for anything else."""
    if node is None or _type_of(node) != "STR":
        return []
    return [_read_string(element) for element in node.value]


def _read_pairlist(node: Node | None) -> dict[str, Node]:
    """Return by name the items of a linked list, in which R keeps attributes and saved objects.

    A link's `tag` holds its name, and its `value` is the pair (item, next link).
    """
    items = {}
    while node is not None and _type_of(node) == PAIRLIST_TYPE:
        name = _read_string(_follow_reference(node.tag).value)
        items[name] = _follow_reference(node.value[0])
        node = node.value[1]
    return items


def _read_names(node: Node) -> list[str]:
    """Return the column names of a matrix, or the names of anything else."""
    attributes = _read_pairlist(node.attributes)
    if "dimnames" in attributes:
        return _read_strings(attributes["dimnames"].value[-1])
    return _read_strings(attributes.get("names"))


def _find_frames(name: str, node: Node) -> Iterator[tuple[str, Node]]:
    """Yield (name, node) for each data frame or matrix in an object, if its columns are named.

    Lists are searched too, and their items get names such as "results$first" or "results$2".
    """
    attributes = _read_pairlist(node.attributes)
    is_matrix = (
        "dim" in attributes and len(attributes["dim"].value) == 2 and "class" not in attributes
    )
    is_data_frame = "data.frame" in _read_strings(attributes.get("class"))
    if (is_matrix or is_data_frame) and _read_names(node):
        yield name, node
    elif _type_of(node) == LIST_TYPE:
        item_names = _read_strings(attributes.get("names"))
        for k, item in enumerate(node.value):
            item_name = item_names[k] if item_names else k + 1
            yield from _find_frames(f"{name}${item_name}", _follow_reference(item))


def _read_columns(frame: Node) -> list[Column]:
    """Return the columns of a data frame, or of a matrix, which R stores column after column."""
    if _type_of(frame) == LIST_TYPE:
        return [_read_column(_follow_reference(item)) for item in frame.value]
    cells = _read_vector(frame)
    n_columns = len(_read_names(frame))
    columns = []
    for k in range(n_columns):
        start = k * len(cells) // n_columns
        end = (k + 1) * len(cells) // n_columns
        columns.append(Column(cells[start:end]))
    return columns


def _read_vector(node: Node) -> list[Any]:
    """Return an atomic vector as floats with NaN for NA, or as texts with "" for NA.

    Numbers give floats. Strings give texts, and so do logicals: "TRUE" and "FALSE".
    """
    if _type_of(node) == "STR":
        return _read_strings(node)
    values = np.ma.filled(np.ma.asarray(node.value).astype(float), np.nan).tolist()
    if _type_of(node) == "LGL":
        return [LOGICAL_TEXTS.get(value, "") for value in values]
    return values


def _read_column(node: Node) -> Column:
    """Read a column of a data frame as its class says. An unknown class makes it unusable."""
    attributes = _read_pairlist(node.attributes)
    classes = set(_read_strings(attributes.get("class"))) - PLAIN_CLASSES
    has_subcolumns = "dim" in attributes and np.prod(attributes["dim"].value[1:]) > 1
    if has_subcolumns or _type_of(node) not in ATOMIC_TYPES:
        # Any class would do for the message. `min` picks the same one in every run.
        kind = min(classes, default="matrix" if has_subcolumns else "list")
        fault = f"is an R {kind}, with several values in a row. Split it into plain columns in R"
        return Column([], ColumnMetadata(fault=fault))

    cells = _read_vector(node)
    if "factor" in classes:
        levels = dict(enumerate(_read_strings(attributes["levels"]), start=1))
        return Column([levels.get(code, "") for code in cells], ColumnMetadata(is_factor=True))
    if "integer64" in classes:
        return Column(_read_integer64(node))
    if classes & {"Date", "POSIXct"}:
        # R counts from 1970: a POSIXct in seconds, and a Date in days.
        stored_units_per_day = float(SECONDS_PER_DAY) if "POSIXct" in classes else 1.0
        days = [cell / stored_units_per_day for cell in cells]
        return Column(days, ColumnMetadata(unit="date", stored_scale=stored_units_per_day))
    if "difftime" in classes:
        unit = _read_strings(attributes["units"])[0]
        if unit in DAYS_PER_UNIT:
            return Column(cells, ColumnMetadata(unit=unit))

    unknown_classes = classes - LABELLED_CLASSES
    if unknown_classes:
        fault = (
            f"has the R class {min(unknown_classes)!r}, whose numbers may not mean what they show. "
            "Convert it in R"
        )
        return Column([], ColumnMetadata(fault=fault))
    cells = _blank_declared_missing(cells, attributes)
    return Column(cells, ColumnMetadata(labels=_read_value_labels(attributes)))


def _read_integer64(node: Node) -> list[float]:
    """Read 64-bit integers, whose bits R keeps in doubles. The value −2⁶³ stands for NA."""
    integers = np.ascontiguousarray(node.value, dtype=np.float64).view(np.int64)
    return np.where(integers == np.iinfo(np.int64).min, np.nan, integers).tolist()


def _blank_declared_missing(cells: list[Any], attributes: dict[str, Node]) -> list[Any]:
    """Return the cells with "" for the codes, and the range of codes, that SPSS calls missing."""
    codes = _read_vector(attributes["na_values"]) if "na_values" in attributes else []
    if "na_range" not in attributes:
        return ["" if cell in codes else cell for cell in cells]
    low, high = _read_vector(attributes["na_range"])
    return ["" if cell in codes or low <= cell <= high else cell for cell in cells]


def _read_value_labels(attributes: dict[str, Node]) -> dict[float, str] | None:
    """Return the label of each code, which R keeps as a vector of codes named by their labels."""
    labels = attributes.get("labels")
    if not labels:
        return None
    return dict(zip(_read_vector(labels), _read_names(labels), strict=False))
