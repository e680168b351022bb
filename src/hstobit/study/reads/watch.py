"""Logging what this process reads, as it reads it, so that the log outlives a crash.

Each line is `event <tab> modification time <tab> path`, with no time for what is absent. serve.R writes such lines too.
"""

import contextlib
import functools
import importlib.util
import os
import sys
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

_log: int | None = None
_path = ""
_said: set[tuple[str, str]] = set()


def log_path() -> list[str]:
    """For a program of ours that adds to the log. Empty if nothing is being watched."""
    return [] if _log is None else [_path]


def modified(path: str | Path) -> float | None:
    try:
        return os.stat(path).st_mtime
    except (OSError, ValueError):
        return None


def note(event: str, name: str, time: float | None = None) -> None:
    if _log is not None and (event, name) not in _said and "\n" not in name:
        _said.add((event, name))
        os.write(_log, os.fsencode(f"{event}\t{'' if time is None else time}\t{name}\n"))


def note_path(event: str, path: Any) -> None:
    if _log is not None and isinstance(path, str | bytes | os.PathLike):
        name = os.path.abspath(os.fsdecode(path))
        note(event, name, modified(name))


def note_mentioned_files(value: Any) -> None:
    """Compiled code and other programs open files unseen, so any file that is named to them is taken to be read."""
    if isinstance(value, str | os.PathLike):
        for word in {os.fspath(value), *str(value).split()} - {sys.executable}:
            if modified(word) is not None and os.path.isfile(word):
                note_path("mention", word)
    elif isinstance(value, dict | list | tuple):
        for item in value.values() if isinstance(value, dict) else value:
            note_mentioned_files(item)


def _opened(path: Any, mode: str | None, flags: int) -> None:
    if flags & (os.O_WRONLY | os.O_TRUNC | os.O_EXCL | os.O_APPEND):
        return note_path("write", path)
    if flags & os.O_RDWR:
        note_path("update", path)
    if isinstance(path, str) and path.endswith(
        ".pyc"
    ):  # an import tries this first, and may not open the source
        with contextlib.suppress(ValueError):
            return note_path("import", importlib.util.source_from_cache(path))
    note_path("open", path)


def _listed(path: Any) -> None:
    if "importlib" not in sys._getframe(2).f_globals.get(
        "__name__", ""
    ):  # it lists every folder on sys.path
        note_path("list", "." if path is None else path)


_HANDLERS: dict[str, Callable[..., None]] = {
    "open": _opened,
    "os.listdir": _listed,
    "os.scandir": _listed,
    "import": lambda module, file, *_: note_path(
        "open", file
    ),  # only compiled extensions come with their file
    "tempfile.mkdtemp": lambda path: note_path("write", path),
    "os.rename": lambda source, target, *_: note_path("write", target),
    "subprocess.Popen": lambda program, arguments, *_: note_mentioned_files(arguments),
    "os.system": lambda command: note_mentioned_files(os.fsdecode(command)),
    "ctypes.dlopen": note_mentioned_files,
    "sqlite3.connect": note_mentioned_files,
}


def _hear(event: str, arguments: tuple[Any, ...]) -> None:
    if _log is not None and event in _HANDLERS:
        _HANDLERS[event](*arguments)


def _noting_absence(test: Callable[..., bool]) -> Callable[..., bool]:
    @functools.wraps(test)
    def call(*arguments: Any, **keywords: Any) -> bool:
        if not (found := test(*arguments, **keywords)) and arguments:
            note_path("probe", arguments[0])
        return found

    return call


@functools.cache
def _install() -> None:
    sys.addaudithook(_hear)
    for owner, names in (
        (os.path, ("exists", "isfile", "isdir")),
        (Path, ("exists", "is_file", "is_dir")),
    ):
        for name in names:  # these raise no audit event
            setattr(owner, name, _noting_absence(getattr(owner, name)))


@contextlib.contextmanager
def watching(log: Path) -> Iterator[None]:
    global _log, _path
    _install()
    _said.clear()
    _log, _path = os.open(log, os.O_WRONLY | os.O_APPEND), str(log)
    try:
        for name, module in list(sys.modules.items()):
            if name.partition(".")[0] == "hstobit":
                note_path("import", module.__file__)
        yield
    finally:
        os.close(_log)
        _log = None
