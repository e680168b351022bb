"""Compute digests of source files, without their comments, docstrings and layout.

A stored fit is made again if the digest of code that it used has changed. Code *counts* if it goes
into the digest. A user's file may hold the functions of several methods, so `python_digests` leaves
out what plainly serves only the others.

The digests are stored, so they must stay the same from release to release, and under every version
of Python. Nothing here follows a call: code is judged by the names that it mentions.
"""

import ast
import functools
import hashlib
import re
import symtable
import sys
from collections.abc import Collection, Mapping
from typing import Any, NamedTuple

DIGEST_LENGTH = 16

R_TOKEN = re.compile(
    r"""
      [rR](["'])(-*)[(\[{].*?[)\]}]\2\1                # a raw string
    | "(?:\\.|[^"\\])*" | '(?:\\.|[^'\\])*'            # a string
    | `[^`]*`                                          # a quoted name
    | %[^%\n]*%                                        # an operator such as %in%
    | \#[^\n]*                                         # a comment
    | [\w.]+                                           # a name or a number
    | <<?- | ->>? | [<>=!]= | && | \|[|>] | :{2,3}     # an operator of several characters
    | \S | \n
    """,
    re.DOTALL | re.VERBOSE,
)
R_CONTINUES_AFTER = "([{,\n"  # a line break after one of these tokens means nothing

# Code that uses one of these may reach a function without naming it.
REFLECTIVE_HELPERS = {"getmembers", "attrgetter", "methodcaller"}
REFLECTIVE_NAMES = REFLECTIVE_HELPERS | {"globals", "locals", "vars", "dir", "eval", "exec"}
REFLECTIVE_ATTRIBUTES = REFLECTIVE_HELPERS | {"modules", "__dict__", "__globals__", "f_globals"}

# An expression that is made of these nodes alone runs none of the user's code.
LITERAL_NODES = (
    ast.Constant,
    ast.Tuple,
    ast.List,
    ast.Dict,
    ast.Set,
    ast.UnaryOp,
    ast.BinOp,
    ast.operator,
    ast.unaryop,
    ast.Load,
)
# Importing one of these modules changes nothing for other code.
PLAIN_IMPORTS = {
    "numpy",
    "scipy",
    "math",
    "statistics",
    "itertools",
    "functools",
    "collections",
    "typing",
}
IGNORED_FIELDS = ("ctx", "kind", "type_comment")  # of a node; they add nothing to its meaning


class Statement(NamedTuple):
    """A statement at the top level of a Python file."""

    text: str  # as `_describe` gives it
    binds: frozenset[str] = frozenset()  # empty unless running it does nothing but bind these names
    mentions: frozenset[str] = frozenset()  # global names, attributes, and the words of its strings
    imports: frozenset[str] = frozenset()  # top-level modules
    is_reflective: bool = False  # it may reach a function without naming it


@functools.lru_cache(maxsize=1024)
def whole_digest(source: bytes, is_r: bool = False) -> str:
    """Return the digest of all the code in a file. Python that cannot be parsed counts verbatim."""
    if is_r:
        return _hash(_strip_r(source.decode("latin-1")))
    try:
        return _hash(_describe(ast.parse(source).body))
    except (SyntaxError, ValueError):
        return _hash(source)


def python_digests(
    sources: Mapping[str, bytes], separate: Collection[str], used: Collection[str]
) -> tuple[dict[str, str], set[str]]:
    """Return the digest of each of a user's files, and the modules that they import.

    `separate` has the names of all the config's functions. `used` has the names of those that this
    job calls, and the words of its options. The standard library's modules are not returned.

    Each file counts whole, less the functions in `separate` and the plain definitions that only
    they mention. A *plain* definition does nothing but bind a name. Even those count if anything
    else mentions them, if they are in `used`, or if any of the code looks names up at run time.
    """
    files = {name: _parse_statements(source) for name, source in sources.items()}
    every_statement = [statement for statements in files.values() for statement in statements]
    counted = _select_counted(every_statement, separate, used)

    digests = {}
    for name, statements in files.items():
        texts = [statement.text for statement in statements if statement in counted]
        digests[name] = _hash("\n".join(texts))
    imports = {module for statement in counted for module in statement.imports}
    return digests, imports - sys.stdlib_module_names


def _hash(content: str | bytes) -> str:
    """Return a short SHA-256 of text or bytes."""
    if isinstance(content, str):
        content = content.encode()
    return hashlib.sha256(content).hexdigest()[:DIGEST_LENGTH]


def _strip_r(source: str) -> str:
    """Return the tokens of R code, without comments or the line breaks that mean nothing."""
    kept = []
    previous = "\n"
    for match in R_TOKEN.finditer(source):
        token = match[0]
        if token.startswith("#"):
            continue
        if token != "\n" or previous not in R_CONTINUES_AFTER:
            kept.append(token)
        previous = token
    return " ".join(kept).strip()


def _describe(node: Any) -> str:
    """Return a syntax tree as text. Unlike `ast.dump`, it is the same under every Python."""
    if isinstance(node, list):
        items = [_describe(item) for item in node if not _is_inert(item)]
        return f"[{','.join(items)}]"
    if not isinstance(node, ast.AST):
        return ascii(node)
    if isinstance(node, ast.JoinedStr):  # some versions put empty strings into an f-string
        parts = [part for part in node.values if getattr(part, "value", None) != ""]
        return _describe(parts) + "f"

    fields = []
    for name, value in ast.iter_fields(node):
        is_empty = value is None or value == []  # as are the fields that later versions add
        if name not in IGNORED_FIELDS and not is_empty:
            fields.append(f"{name}={_describe(value)}")
    return f"{type(node).__name__}({','.join(fields)})"


def _is_inert(node: Any) -> bool:
    """Tell whether a node is `pass`, or a constant that stands alone, as a docstring does."""
    if isinstance(node, ast.Expr):
        return isinstance(node.value, ast.Constant)
    return isinstance(node, ast.Pass)


# Which statements count


def _select_counted(
    statements: list[Statement], separate: Collection[str], used: Collection[str]
) -> set[Statement]:
    """Return the statements that may affect a job, by the rule of `python_digests`."""
    other_functions = [each for each in statements if each.binds.intersection(separate)]
    plain_imports = {each for each in statements if each.binds and each.text.startswith("Import")}
    optional = _follow_mentions(statements, other_functions) | plain_imports

    needed = [each for each in statements if each not in optional or each.binds.intersection(used)]
    counted = _follow_mentions(statements, needed)
    if any(statement.is_reflective for statement in counted):
        return set(statements)
    return counted


def _follow_mentions(statements: list[Statement], roots: list[Statement]) -> set[Statement]:
    """Return the roots, the statements that bind a name which they mention, and so on."""
    reached = set(roots)
    waiting = list(roots)
    while waiting:
        mentions = waiting.pop().mentions
        found = {statement for statement in statements if statement.binds & mentions} - reached
        reached |= found
        waiting += found
    return reached


# What a statement does


@functools.lru_cache(maxsize=256)
def _parse_statements(source: bytes) -> list[Statement]:
    """Return the statements that run when a file is imported.

    A file counts verbatim if it cannot be parsed, or if its code reads a docstring.
    """
    verbatim = Statement(_hash(source))
    try:
        nodes = ast.parse(source).body
        statements = [_analyse(node) for node in nodes if _runs_on_import(node)]
    except (SyntaxError, ValueError):
        return [verbatim]
    if any("__doc__" in statement.mentions for statement in statements):
        statements.append(verbatim)
    return statements


def _runs_on_import(node: ast.stmt) -> bool:
    """Tell whether a top-level statement does anything when its file is imported."""
    if isinstance(node, ast.If) and not node.orelse:
        return ast.unparse(node.test) != "__name__ == '__main__'"
    return not _is_inert(node)


def _analyse(node: ast.stmt) -> Statement:
    """Return what a top-level statement binds, mentions and imports."""
    parts = list(ast.walk(node))
    names = _global_names(symtable.symtable(ast.unparse(node), "", "exec"))
    attributes = {part.attr for part in parts if isinstance(part, ast.Attribute)}
    attributes |= {part.name for part in parts if isinstance(part, ast.alias)}
    uses_reflection = bool(names & REFLECTIVE_NAMES or attributes & REFLECTIVE_ATTRIBUTES)
    return Statement(
        text=_describe(node),
        binds=frozenset(_plainly_bound_names(node)),
        mentions=frozenset(names | attributes | _words_in_strings(parts)),
        imports=frozenset(module for part in parts for module in _imported_modules(part)),
        is_reflective=uses_reflection or any(map(_gets_computed_attribute, parts)),
    )


def _global_names(table: symtable.SymbolTable, is_function: bool = False) -> set[str]:
    """Return the names in a scope and in those within it, less the local names of functions."""
    symbols = table.get_symbols()
    if is_function:
        symbols = [symbol for symbol in symbols if symbol.is_global()]
    names = {symbol.get_name() for symbol in symbols}
    for inner in table.get_children():
        names |= _global_names(inner, isinstance(inner, symtable.Function))
    return names


def _words_in_strings(parts: list[ast.AST]) -> set[str]:
    """Return the words in the strings among those nodes, but for docstrings."""
    docstrings = {part.value for part in parts if isinstance(part, ast.Expr)}
    words = set()
    for part in parts:
        if not isinstance(part, ast.Constant) or part in docstrings:
            continue
        if isinstance(part.value, str):
            words.update(re.findall(r"\w+", part.value))
    return words


def _gets_computed_attribute(node: ast.AST) -> bool:
    """Tell whether a node calls `getattr` with a name that is not written out."""
    if not isinstance(node, ast.Call) or getattr(node.func, "id", None) != "getattr":
        return False
    return len(node.args) > 1 and not isinstance(node.args[1], ast.Constant)


def _imported_modules(node: ast.AST) -> set[str]:
    """Return the top-level modules that a node imports. A relative import gives none."""
    if isinstance(node, ast.Import):
        return {alias.name.partition(".")[0] for alias in node.names}
    if isinstance(node, ast.ImportFrom) and not node.level:
        return {str(node.module).partition(".")[0]}
    return set()


def _plainly_bound_names(node: ast.stmt) -> set[str]:
    """Return the names that a statement binds if that is all it does, and otherwise none.

    That is so of a plain function, a literal constant, and an import that changes nothing.
    """
    if isinstance(node, ast.FunctionDef) and _is_plain_function(node):
        return {node.name}

    if isinstance(node, ast.Assign):
        names = [target.id for target in node.targets if isinstance(target, ast.Name)]
        is_literal = all(isinstance(part, LITERAL_NODES) for part in ast.walk(node.value))
        if is_literal and len(names) == len(node.targets):
            return set(names)

    if isinstance(node, ast.Import | ast.ImportFrom):
        names = [alias.asname or alias.name.partition(".")[0] for alias in node.names]
        modules = _imported_modules(node)
        if modules and modules <= PLAIN_IMPORTS and "*" not in names:
            return set(names)
    return set()


def _is_plain_function(node: ast.FunctionDef) -> bool:
    """Tell whether defining a function runs no code: no decorator, and no call in its signature."""
    if node.decorator_list:
        return False
    signature = list(ast.walk(node.args))
    if node.returns:
        signature += ast.walk(node.returns)
    return not any(isinstance(part, ast.Call | ast.NamedExpr) for part in signature)
