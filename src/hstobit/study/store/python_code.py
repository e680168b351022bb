"""The Python code that a name can reach, read without running it, and without comments, docstrings or layout.

It goes definition by definition, so a metric may share a file with a method and be edited freely. It follows imports
into hstobit and the user's own files. An installed package is known by its version instead.
"""

import ast
import functools
import importlib.util
import site
import symtable
import sysconfig
from collections import defaultdict
from collections.abc import Iterator
from importlib import metadata
from pathlib import Path
from typing import Any, NamedTuple

from hstobit.source import PACKAGE

REFLECTION = {"globals", "eval", "exec"}  # code that calls these may reach anything in its module
Chain = tuple[str, ...]  # a.b.c


class Import(NamedTuple):
    level: int  # the dots of a relative import
    chain: Chain


class Statement(NamedTuple):
    text: str
    uses: frozenset[Chain]  # of its module's names
    imports: tuple[tuple[Import, Chain], ...]  # its own imports, each with the attributes that it takes


class Module(NamedTuple):
    definitions: dict[str, list[ast.stmt]]
    imports: dict[str, list[Import]]  # by the name that they bind, or "*"
    effects: list[ast.stmt]  # statements that may do more than bind a name


def _text(node: Any) -> str:
    """Unlike ast.dump, the same under every version of Python."""
    if isinstance(node, list):
        return f"[{','.join(_text(item) for item in node if not _is_inert(item))}]"
    if not isinstance(node, ast.AST):
        return ascii(node)
    if isinstance(node, ast.JoinedStr):
        return _text([part for part in node.values if getattr(part, "value", None) != ""]) + "f"
    fields = ((name, value) for name, value in ast.iter_fields(node) if name not in ("ctx", "kind", "type_comment"))
    return f"{type(node).__name__}({','.join(f'{k}={_text(v)}' for k, v in fields if v is not None and v != [])})"


def _is_inert(node: Any) -> bool:
    return isinstance(node, ast.Pass) or (isinstance(node, ast.Expr) and isinstance(node.value, ast.Constant))


def _bindings(node: ast.Import | ast.ImportFrom) -> Iterator[tuple[str, Import]]:
    for alias in node.names:
        names = tuple(alias.name.split("."))
        if isinstance(node, ast.Import):
            yield alias.asname or names[0], Import(0, names if alias.asname else names[:1])
        else:
            package = tuple(node.module.split(".")) if node.module else ()
            yield alias.asname or alias.name, Import(node.level, package + names * (alias.name != "*"))


@functools.lru_cache(maxsize=512)
def parse(source: bytes) -> Module:
    module, body = Module(defaultdict(list), defaultdict(list), []), ast.parse(source).body
    own = {node.name for node in body if isinstance(node, ast.FunctionDef | ast.ClassDef)}
    own |= {name.id for node in body if isinstance(node, ast.Assign) for name in node.targets if hasattr(name, "id")}
    for node in body:
        test = ast.unparse(node.test) if isinstance(node, ast.If) and not node.orelse else ""
        if isinstance(node, ast.FunctionDef | ast.AsyncFunctionDef | ast.ClassDef):
            module.definitions[node.name].append(node)
            if any(chain[0] in own for decorator in node.decorator_list for chain in _chains(decorator)):
                module.effects.append(node)  # the decorator may enter it in a registry
            continue
        if _is_inert(node) or test == "__name__ == '__main__'":
            continue
        inner = list(ast.walk(node))
        for statement in inner:
            for name, target in _bindings(statement) if isinstance(statement, ast.Import | ast.ImportFrom) else ():
                module.imports[name].append(target)
        targets = getattr(node, "targets", [getattr(node, "target", None)])
        if isinstance(node, ast.Assign | ast.AnnAssign) and all(isinstance(name, ast.Name) for name in targets):
            for name in targets:
                module.definitions[name.id].append(node)  # type: ignore[union-attr]
            calls = [call for call in inner if isinstance(call, ast.Call)]
            if not any(chain[0] in own for call in calls for chain in _chains(call)):
                continue  # it can change nothing else here
        if not isinstance(node, ast.Import | ast.ImportFrom) and not test.endswith("TYPE_CHECKING"):
            module.effects.append(node)
    return module


def _chains(node: ast.AST) -> Iterator[Chain]:
    attributes: list[str] = []
    while isinstance(node, ast.Attribute):
        attributes, node = [node.attr, *attributes], node.value
    if isinstance(node, ast.Name):
        yield (node.id, *attributes)
    for child in ast.iter_child_nodes(node):
        yield from _chains(child)


def _global_names(table: symtable.SymbolTable) -> set[str]:
    is_top = table.get_name() == "top" and table.get_lineno() == 0
    names = {symbol.get_name() for symbol in table.get_symbols() if symbol.is_global() or is_top}
    if table.get_type() == "class":  # a class body may read a global and then bind the same name
        names |= {symbol.get_name() for symbol in table.get_symbols() if symbol.is_referenced()}
    return names.union(*map(_global_names, table.get_children()))


@functools.lru_cache(maxsize=8192)
def _statement(node: ast.stmt) -> Statement:
    inner = list(ast.walk(node))
    for part in inner:  # a function's annotations do nothing
        if isinstance(part, ast.arg):
            part.annotation = None
        elif isinstance(part, ast.FunctionDef):
            part.returns = None
    chains, names = set(_chains(node)), _global_names(symtable.symtable(ast.unparse(node), "", "exec"))
    local = [pair for part in inner if isinstance(part, ast.Import | ast.ImportFrom) for pair in _bindings(part)]
    imports = tuple((target, chain[1:]) for name, target in local for chain in chains if chain[0] == name)
    return Statement(_text(node), frozenset(chain for chain in chains if chain[0] in names), imports)


@functools.cache
def _installed_folders() -> list[Path]:
    folders = [sysconfig.get_path(name) for name in ("stdlib", "platstdlib", "purelib", "platlib")]
    return [Path(folder).resolve() for folder in (*folders, *site.getsitepackages(), site.getusersitepackages())]


@functools.cache
def _on_the_path(name: str) -> tuple[Path | None, bool]:
    """Where `import name` would look, without its suffix, and whether that is among the installed packages."""
    try:
        spec = importlib.util.find_spec(name)
    except (ImportError, ValueError):
        spec = None
    if spec is None:
        return None, False
    found = next(iter(spec.submodule_search_locations or ()), None) or spec.origin or ""
    stem = Path(found).resolve().parent / name
    is_installed = not Path(found).is_absolute() or any(map(stem.is_relative_to, _installed_folders()))
    return stem, is_installed


@functools.cache
def _distributions() -> Any:
    return metadata.packages_distributions()


def _file_of(stem: Path) -> Path | None:
    return next((file for file in (stem / "__init__.py", stem.with_name(f"{stem.name}.py")) if file.is_file()), None)


class Reach:
    """`texts` holds what was reached, and `files` the modification time and size of each file before it was read."""

    def __init__(self) -> None:
        self.texts: set[str] = set()
        self.files: dict[Path, tuple[int, int]] = {}
        self._modules: dict[Path, Module] = {}
        self._seen: set[Any] = set()
        self._folders = [Path.cwd()]

    def read(self, file: Path) -> bytes:
        status = file.stat()
        self.files.setdefault(file, (status.st_mtime_ns, status.st_size))
        return file.read_bytes()

    def add(self, place: str, name: str) -> None:
        """`name` in the file or the module `place`."""
        if place.endswith(".py"):
            self._folders.append(Path(place).resolve().parent)
            self._in_file(Path(place).resolve(), (name,))
            return
        top, *rest = place.split(".")
        stem, is_installed = _on_the_path(top)
        if not is_installed or stem is None or top == "hstobit":
            self._follow(Path.cwd() / "-", Import(0, (top, *rest)), (name,))
            return
        self.texts |= {f"{package} {metadata.version(package)}" for package in _distributions().get(top, ())}
        if file := _file_of(stem.joinpath(*rest)):
            self.texts.add(_text(ast.parse(self.read(file)).body))

    def _stems(self, importer: Path, top: str) -> list[Path]:
        if top == "hstobit":
            return [PACKAGE]
        stem, is_installed = _on_the_path(top)
        if is_installed:
            return []
        near = [folder / top for folder in (importer.parent, *self._folders)]
        found = [place for place in dict.fromkeys([*near, *filter(None, [stem])]) if place.is_dir() or _file_of(place)]
        if not found and b"sys.path" in (importer.read_bytes() if importer.is_file() else b""):
            folders = [
                folder for start in (importer.parent, importer.parents[1]) for folder in (start, *start.glob("*/"))
            ]
            found = [folder / top for folder in folders if _file_of(folder / top)]
        return found

    def _follow(self, importer: Path, target: Import, attributes: Chain | None) -> None:
        """`attributes` is None for an import that nothing uses, which runs the module's effects all the same."""
        chain = target.chain + (attributes or ())
        if target.level:
            stems = [importer.parents[target.level - 1]]
        else:
            stems, chain = self._stems(importer, chain[0]), chain[1:]
        for stem in stems:
            if attributes is None and stem.is_relative_to(PACKAGE):
                continue
            for depth in range(len(chain) + 1):
                if file := _file_of(stem.joinpath(*chain[:depth])):
                    self._in_file(file, None if attributes is None else chain[depth:])

    def _in_file(self, file: Path, chain: Chain | None) -> None:
        """The empty chain is the whole module."""
        if (file, chain) in self._seen:
            return
        self._seen.add((file, chain))
        if file not in self._modules:
            module = self._modules[file] = parse(self.read(file))
            for node in module.effects:
                self._take(file, node)
            for target in (target for targets in list(module.imports.values()) for target in targets):
                self._follow(file, target, None)
        module = self._modules[file]
        if chain is None:
            return
        if not chain or (chain[0] in REFLECTION and not file.is_relative_to(PACKAGE)):
            for name in [*module.definitions, *module.imports]:
                self._in_file(file, (name,))
            return
        for node in module.definitions.get(chain[0], ()):
            self._take(file, node)
        for target in module.imports.get(chain[0], ()):
            self.texts.add(f"{chain[0]} is {target}")
            self._follow(file, target, chain[1:])
        for target in module.imports.get("*", ()):
            self._follow(file, target, chain)

    def _take(self, file: Path, node: ast.stmt) -> None:
        statement = _statement(node)
        self.texts.add(statement.text)
        for chain in statement.uses:
            self._in_file(file, chain)
        for target, attributes in statement.imports:
            self._follow(file, target, attributes)
