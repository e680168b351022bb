"""Digests of source files, without their comments, docstrings and layout. Nothing here follows a call."""

import ast
import functools
import hashlib
import re
import symtable
import sys
from collections.abc import Collection, Mapping
from typing import Any, NamedTuple

R_TOKEN = re.compile(
    r"""[rR](["'])(-*)[(\[{].*?[)\]}]\2\1|"(?:\\.|[^"\\])*"|'(?:\\.|[^'\\])*'|`[^`]*`|%[^%\n]*%|#[^\n]*"""
    r"|[\w.]+|<<?-|->>?|[<>=!]=|&&|\|[|>]|:{2,3}|\S|\n",
    re.S,
)
# Code that uses one of these may reach a function without naming it.
REFLECTIVE_NAMES = {
    "globals",
    "locals",
    "vars",
    "dir",
    "eval",
    "exec",
    "getmembers",
    "attrgetter",
    "methodcaller",
}
REFLECTIVE_ATTRIBUTES = {
    "modules",
    "__dict__",
    "__globals__",
    "f_globals",
    "getmembers",
    "attrgetter",
    "methodcaller",
}
LITERAL = (
    ast.Constant,
    ast.Tuple,
    ast.List,
    ast.Dict,
    ast.Set,
    ast.UnaryOp,
    ast.BinOp,
    ast.operator,
    ast.unaryop,
)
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


class Statement(NamedTuple):
    """One at the top of a Python file."""

    text: str
    binds: frozenset[str]  # empty unless running it does nothing but bind these names
    mentions: frozenset[str]  # global names, attributes, and the words of its strings
    imports: frozenset[str]  # top-level modules
    is_reflective: bool


def _text(node: Any) -> str:
    """Unlike ast.dump, the same under every version of Python."""
    if isinstance(node, list):
        return f"[{','.join(_text(item) for item in node if not _is_inert(item))}]"
    if not isinstance(node, ast.AST):
        return ascii(node)
    if isinstance(node, ast.JoinedStr):
        return _text([part for part in node.values if getattr(part, "value", None) != ""]) + "f"
    fields = (
        (name, value)
        for name, value in ast.iter_fields(node)
        if name not in ("ctx", "kind", "type_comment")
    )
    return f"{type(node).__name__}({','.join(f'{k}={_text(v)}' for k, v in fields if v is not None and v != [])})"


def _is_inert(node: Any) -> bool:
    return isinstance(node, ast.Pass) or (
        isinstance(node, ast.Expr) and isinstance(node.value, ast.Constant)
    )


def _hashed(content: str | bytes) -> str:
    return hashlib.sha256(content.encode() if isinstance(content, str) else content).hexdigest()[
        :16
    ]


@functools.lru_cache(maxsize=1024)
def whole_digest(source: bytes, is_r: bool = False) -> str:
    if is_r:
        tokens = [
            found[0]
            for found in R_TOKEN.finditer(source.decode("latin-1"))
            if not found[0].startswith("#")
        ]
        kept = [
            t
            for before, t in zip(["\n", *tokens], tokens, strict=False)
            if t != "\n" or before not in "([{,\n"
        ]
        return _hashed(" ".join(kept).strip())
    try:
        return _hashed(_text(ast.parse(source).body))
    except (SyntaxError, ValueError):
        return _hashed(source)


def _imported(node: ast.AST) -> set[str]:
    if isinstance(node, ast.Import):
        return {alias.name.partition(".")[0] for alias in node.names}
    return (
        {str(node.module).partition(".")[0]}
        if isinstance(node, ast.ImportFrom) and not node.level
        else set()
    )


def _only_binds(node: ast.stmt) -> set[str]:
    """The names of a plain function, a literal constant, or an import that is known to change nothing."""
    if isinstance(node, ast.FunctionDef) and not node.decorator_list:
        run_at_once = [
            part for head in (node.args, node.returns) if head for part in ast.walk(head)
        ]
        return (
            set()
            if any(isinstance(part, ast.Call | ast.NamedExpr) for part in run_at_once)
            else {node.name}
        )
    if isinstance(node, ast.Assign) and all(
        isinstance(part, (*LITERAL, ast.Load)) for part in ast.walk(node.value)
    ):
        names = [target.id for target in node.targets if isinstance(target, ast.Name)]
        return set(names) if len(names) == len(node.targets) else set()
    if (
        isinstance(node, ast.Import | ast.ImportFrom)
        and _imported(node)
        and _imported(node) <= PLAIN_IMPORTS
    ):
        names = [alias.asname or alias.name.partition(".")[0] for alias in node.names]
        return set() if "*" in names else set(names)
    return set()


def _global_names(table: symtable.SymbolTable, is_function: bool = False) -> set[str]:
    names = {
        symbol.get_name() for symbol in table.get_symbols() if symbol.is_global() or not is_function
    }
    return names.union(
        *(
            _global_names(inner, isinstance(inner, symtable.Function))
            for inner in table.get_children()
        )
    )


def _statement(node: ast.stmt) -> Statement:
    parts, binds = list(ast.walk(node)), _only_binds(node)
    names = _global_names(symtable.symtable(ast.unparse(node), "", "exec"))
    docstrings = {part.value for part in parts if isinstance(part, ast.Expr)}
    texts = [
        part.value for part in parts if isinstance(part, ast.Constant) and part not in docstrings
    ]
    attributes = {part.attr for part in parts if isinstance(part, ast.Attribute)}
    attributes |= {part.name for part in parts if isinstance(part, ast.alias)}
    by_name = [
        p for p in parts if isinstance(p, ast.Call) and getattr(p.func, "id", None) == "getattr"
    ]
    return Statement(
        _text(node),
        frozenset(binds),
        frozenset(
            names
            | attributes
            | {w for text in texts if isinstance(text, str) for w in re.findall(r"\w+", text)}
        ),
        frozenset(name for part in parts for name in _imported(part)),
        bool(names & REFLECTIVE_NAMES or attributes & REFLECTIVE_ATTRIBUTES)
        or any(not isinstance(name, ast.Constant) for call in by_name for name in call.args[1:2]),
    )


@functools.lru_cache(maxsize=256)
def _statements(source: bytes) -> list[Statement]:
    def is_run(node: ast.stmt) -> bool:
        is_script = (
            isinstance(node, ast.If)
            and not node.orelse
            and ast.unparse(node.test) == "__name__ == '__main__'"
        )
        return not is_script and not _is_inert(node)

    verbatim = Statement(_hashed(source), frozenset(), frozenset(), frozenset(), False)
    try:
        statements = [_statement(node) for node in ast.parse(source).body if is_run(node)]
    except (SyntaxError, ValueError):
        return [verbatim]
    return statements + [verbatim] * any(
        "__doc__" in statement.mentions for statement in statements
    )


def _reached(statements: list[Statement], roots: list[Statement]) -> set[Statement]:
    reached, waiting = set(roots), list(roots)
    while waiting:
        mentions = waiting.pop().mentions
        found = {statement for statement in statements if statement.binds & mentions} - reached
        reached, waiting = reached | found, [*waiting, *found]
    return reached


def python_digests(
    sources: Mapping[str, bytes], separate: Collection[str], used: Collection[str]
) -> tuple[dict[str, str], set[str]]:
    """The digest of each of a user's files, and the modules outside the standard library that they import.

    Each file counts whole, less what is plainly separate: the functions named in `separate`, and the plain definitions
    that only they mention. Even those count if anything else mentions them, if they are among the words in `used`, or
    if any of the code looks names up at run time.
    """
    files = {name: _statements(source) for name, source in sources.items()}
    every = [statement for statements in files.values() for statement in statements]
    aside = _reached(
        every, [statement for statement in every if statement.binds.intersection(separate)]
    )
    aside |= {
        statement for statement in every if statement.binds and statement.text.startswith("Import")
    }
    kept = _reached(
        every, [each for each in every if each not in aside or each.binds.intersection(used)]
    )
    if any(statement.is_reflective for statement in kept):
        kept = set(every)
    digests = {
        name: _hashed("\n".join(each.text for each in own if each in kept))
        for name, own in files.items()
    }
    return digests, {
        name for statement in kept for name in statement.imports
    } - sys.stdlib_module_names
