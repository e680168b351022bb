"""Log what this process reads, as it reads it, so that the log outlives a crash.

A stored fit is made again when any code, file or program that it used has changed. This log is how
those are known.

Each line is `event <tab> modification time <tab> name`, with no time for what is absent. serve.R,
the script that runs a user's R functions, writes such lines too. These are the events:

import      A module's source was loaded.
open        A file was opened to be read.
update      A file was opened to be both read and written.
write       A file was written, or a temporary folder was made.
mkdir       A folder was made, unless it was there already.
list        A folder was listed.
probe       A path was looked for.
mention     A file was named to code that cannot be watched, and so is taken to be read.
program     A program was run or looked for. The name is a path, or a bare name for the PATH.
word        A command held this word, which may be the name of a program on the PATH.
module      A Python module was not found.
r_package   R looked for a package of this name.
r_folder    R loaded the package in this folder.

Python reports most of these to an *audit hook* (`sys.addaudithook`), which here is `_hear`.
`_install` says what is patched to learn the rest.
"""

import contextlib
import functools
import importlib.util
import os
import shutil
import sys
from collections.abc import Callable, Iterable, Iterator, Mapping
from multiprocessing.process import BaseProcess
from pathlib import Path
from types import FrameType
from typing import Any

from hstobit.study.reads import programs
from hstobit.study.reads.places import modified

WRITING_FLAGS = os.O_WRONLY | os.O_TRUNC | os.O_EXCL | os.O_APPEND
# These modules read a machine's fonts and drawing styles, which change no number.
DRAWING_SETUP = (
    "matplotlib",
    "matplotlib.font_manager",
    "matplotlib.style",
    "matplotlib.style.core",
)
# The frames of these modules stand between a read and the code that asked for it.
GO_BETWEENS = (__name__, "hstobit.study.fit.stopwatch")


class _Log:
    """The open log. Several processes may append to its file at once."""

    def __init__(self, path: str, usual_folders: list[str]) -> None:
        self.path = path
        self.usual_folders = usual_folders  # those on the job's own PATH
        self.descriptor = os.open(path, os.O_WRONLY | os.O_APPEND)
        self.noted: set[tuple[str, str]] = set()

    def __reduce__(self) -> tuple[Any, ...]:
        """Make any process that unpickles the log add its own reads to it."""
        return _join, (self.path, self.usual_folders)


_log: _Log | None = None  # None while nothing is being watched


@contextlib.contextmanager
def watching(log: Path) -> Iterator[None]:
    """Append to the file `log` all that this process and its Python workers read in the block."""
    global _log
    opened = _start(str(log), os.get_exec_path())
    try:
        yield
    finally:
        _log = None
        os.close(opened.descriptor)


def _start(path: str, usual_folders: list[str]) -> _Log:
    """Begin to log, starting with the modules of hstobit that are loaded already."""
    global _log
    _install()
    _log = _Log(path, usual_folders)
    for name, module in list(sys.modules.items()):
        if name.partition(".")[0] == "hstobit":
            _note_path("import", module.__file__)
    return _log


def _join(path: str, usual_folders: list[str]) -> None:
    """Log the reads of a new worker process until it ends, unless the job has ended first."""
    sys.dont_write_bytecode = True  # bytecode misses an edit that is made within the same second
    with contextlib.suppress(FileNotFoundError):
        _start(path, usual_folders)


def log_path() -> list[str]:
    """Return the log's path as the arguments for serve.R, which are none if there is no log."""
    return [] if _log is None else [_log.path]


# Writing to the log


def note(event: str, name: str, time: float | None = None) -> None:
    """Add a line to the log, unless this process has already noted that event for that name."""
    log = _log
    if log is None or (event, name) in log.noted:
        return
    if "\n" in name or _find_asking_module() in DRAWING_SETUP:
        return
    log.noted.add((event, name))
    time_text = "" if time is None else str(time)
    os.write(log.descriptor, os.fsencode(f"{event}\t{time_text}\t{name}\n"))


def _find_asking_module() -> str:
    """Return the name of the nearest calling module that is not in the standard library."""
    frame: FrameType | None = sys._getframe()
    while frame is not None:
        name = str(frame.f_globals.get("__name__"))
        if name not in GO_BETWEENS and name.partition(".")[0] not in sys.stdlib_module_names:
            return name
        frame = frame.f_back
    return ""


def _note_path(event: str, path: Any) -> None:
    """Note an event for a path, made absolute. Anything else, such as a descriptor, is ignored."""
    if _log is not None and isinstance(path, str | bytes | os.PathLike):
        name = os.path.abspath(os.fsdecode(path))
        note(event, name, modified(name))


def note_mentioned_files(value: Any, folder: str = "") -> None:
    """Note each existing file that a text names, or that any text in a list or a dict does.

    Compiled code and other programs open files unseen, so a file that is named to them is taken to
    be read. Relative paths start from `folder`.
    """
    if isinstance(value, dict):
        value = list(value.values())
    if isinstance(value, list | tuple):
        for item in value:
            note_mentioned_files(item, folder)
    elif isinstance(value, str | os.PathLike):
        for word in programs.split_words(os.fsdecode(value)) - {sys.executable}:
            path = os.path.join(folder, os.path.expanduser(word))
            # The test of the time comes first, since `isfile` would note an absent path.
            if modified(path) is not None and os.path.isfile(path):
                _note_path("mention", path)


# Other programs


def _note_program(name: str, folder: str = "", env: Mapping[Any, Any] | None = None) -> None:
    """Note a program that is run or looked for from `folder`, with the environment `env`."""
    if _log is None:
        return
    if os.path.dirname(name):
        paths = [name]
    else:
        note("program", name)
        # A later run looks along the job's PATH only, so any further folders count by their files.
        further = [entry for entry in os.get_exec_path(env) if entry not in _log.usual_folders]
        paths = [os.path.join(entry, name) for entry in further]

    # A program that is there counts as a file that was read. Any other path was only looked for.
    for path in paths:
        located = os.path.join(folder, path)
        can_run = os.access(located, os.X_OK)
        _note_path("mention" if can_run else "program", located)


def _note_arguments(arguments: Iterable[str], folder: str) -> None:
    """Note the files among a command's arguments, and any program, as in `nice tool`."""
    for argument in arguments:
        note_mentioned_files(argument, folder)
        for word in argument.split():
            if programs.BARE_NAME.fullmatch(word):
                note("word", word)


def _note_shell_line(line: Any, start: str = "", env: Mapping[Any, Any] | None = None) -> None:
    """Note the programs and the files in a line that the shell runs from the folder `start`."""
    line = programs.drop_outputs(os.fsdecode(line))
    for folder in programs.list_folders(line, start):
        for name in programs.list_first_words(line):
            _note_program(name, folder, env)
        _note_arguments([line], folder)


def _note_command(program: Any, arguments: Any, cwd: Any, env: Mapping[Any, Any] | None) -> None:
    """Note the programs and the files in a command, given as `subprocess.Popen` reports it."""
    folder = os.fsdecode(cwd or "")
    if isinstance(arguments, str):  # as on Windows
        _note_shell_line(arguments, folder, env)
        return
    words = [os.fsdecode(argument) for argument in arguments]
    name = os.fsdecode(program)
    _note_program(name, folder, env)
    if os.path.basename(name) in programs.SHELLS and "-c" in words[:-1]:
        line = words.pop(words.index("-c") + 1)
        _note_shell_line(line, folder, env)
    _note_arguments(words[1:], folder)


def _note_spawn(program: Any, arguments: Any, env: Mapping[Any, Any] | None) -> None:
    """Note a command that `os.posix_spawn` starts."""
    _note_command(program, arguments, None, env)


# Python's audit events


def _note_open(path: Any, mode: str | None, flags: int) -> None:
    """Note a file that is being opened, by what its flags allow."""
    if flags & WRITING_FLAGS:
        _note_path("write", path)
        return
    if flags & os.O_RDWR:
        _note_path("update", path)
    if isinstance(path, str) and path.endswith(".pyc"):
        # An import tries the bytecode first, and may never open the source.
        with contextlib.suppress(ValueError):
            _note_path("import", importlib.util.source_from_cache(path))
            return
    _note_path("open", path)


def _note_listing(path: Any) -> None:
    """Note a folder that is being listed, unless an import is searching it."""
    caller = sys._getframe(2)  # beyond this function and `_hear`
    if "importlib" not in caller.f_globals.get("__name__", ""):
        _note_path("list", "." if path is None else path)


# Each audit event's handler takes the arguments that Python's table of audit events lists for it.
_HANDLERS: dict[str, Callable[..., None]] = {
    "open": _note_open,
    "import": lambda module, file, *_: _note_path("open", file),  # only compiled ones have a file
    "os.listdir": _note_listing,
    "os.scandir": _note_listing,
    "os.mkdir": lambda path, *_: _note_path("mkdir", path),
    "os.rename": lambda source, target, *_: _note_path("write", target),
    "tempfile.mkdtemp": lambda path: _note_path("write", path),
    "subprocess.Popen": _note_command,
    "os.posix_spawn": _note_spawn,
    "os.system": _note_shell_line,
    "ctypes.dlopen": note_mentioned_files,
    "sqlite3.connect": note_mentioned_files,
}


def _hear(event: str, arguments: tuple[Any, ...]) -> None:
    """Pass one of Python's audit events to its handler."""
    if _log is not None and event in _HANDLERS:
        _HANDLERS[event](*arguments)


# What raises no audit event


@functools.cache
def _install() -> None:
    """Add the audit hook and the patches, for good. They do nothing while there is no log."""
    sys.addaudithook(_hear)

    # A method that uses a file only if it exists must be refitted when that file appears.
    for name in ("exists", "isfile", "isdir"):
        _patch(os.path, name, _noting_absence)
    for name in ("exists", "is_file", "is_dir"):
        _patch(Path, name, _noting_absence)

    # A method that uses a program only if it is installed must be refitted once it is.
    _patch(shutil, "which", _noting_program)

    # A method whose workers read a file must be refitted when that file changes. A forked worker
    # inherits the hook, but those of joblib, or of the start method "spawn", are new interpreters.
    _patch(BaseProcess, "start", _passing_on_log)


def _patch(owner: Any, name: str, wrap: Callable[[Any], Any]) -> None:
    """Replace a function of a module or a class by `wrap(function)`."""
    function = getattr(owner, name)
    setattr(owner, name, functools.wraps(function)(wrap(function)))


def _noting_absence(test: Callable[..., bool]) -> Callable[..., bool]:
    """Return a test such as `os.path.exists` that also notes each path which fails it."""

    def run_test(*arguments: Any, **keywords: Any) -> bool:
        """Test the path as the wrapped function does."""
        is_found = test(*arguments, **keywords)
        if not is_found and arguments:
            _note_path("probe", arguments[0])
        return is_found

    return run_test


def _noting_program(which: Callable[..., Any]) -> Callable[..., Any]:
    """Return a `shutil.which` that also notes the program."""

    def look_for(cmd: Any, *arguments: Any, **keywords: Any) -> Any:
        _note_program(os.fsdecode(cmd))
        return which(cmd, *arguments, **keywords)

    return look_for


def _passing_on_log(start: Callable[[BaseProcess], None]) -> Callable[[BaseProcess], None]:
    """Return a `Process.start` that sends the log along with the process.

    A new interpreter is sent its process as a pickle. The log comes first in that, so the worker
    has joined it before any of its work is loaded.
    """

    def start_with_log(process: BaseProcess) -> None:
        if _log is not None:
            process.__dict__ = {"_hstobit_log": _log} | process.__dict__
        start(process)

    return start_with_log
