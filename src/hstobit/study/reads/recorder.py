"""From the log of what a job's processes read to the `Reads` that are stored with its result."""

import contextlib
import functools
import json
import os
import re
import sys
import sysconfig
import tempfile
import time
from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator
from pathlib import Path
from typing import Any

from hstobit.bundle import bundled_path
from hstobit.core.source import PACKAGE
from hstobit.errors import InputError
from hstobit.study.environment import NUMERICAL_PACKAGES
from hstobit.study.reads import packages
from hstobit.study.reads.states import UNSETTLED, Present, Reads, States, python_states
from hstobit.study.reads.watch import modified, watching
from hstobit.study.spec.plugins import is_r, split_reference

_TOP = ("/proc", "/sys", "/dev", "/etc", "/run", "/bin", "/sbin", "/lib", "/lib64")
SYSTEM = (*_TOP, "/usr/bin", "/usr/sbin", "/usr/lib", "/usr/lib64", "/usr/share/zoneinfo")
OURS = os.path.join(os.path.abspath(PACKAGE), "")
CACHES = (".nbi", ".nbc")  # Numba's


_real_folder = functools.lru_cache(maxsize=1024)(os.path.realpath)


def edited_error(names: Iterable[str]) -> InputError:
    return InputError(
        f"{min(names)} has changed since the run began, so this job stops. Finished fits are kept. "
        "Run the workflow again."
    )


def _portable(path: str | Path) -> str:
    """Relative to the working folder, so that a copy of the folder is judged by its own files."""
    return Path(
        os.path.relpath(path) if Path(path).parts[:2] == Path.cwd().parts[:2] else path
    ).as_posix()


def _is_same_time(first: float | None, second: float | None) -> bool:
    return first == second or (
        first is not None and second is not None and abs(first - second) < 2e-6
    )


class Recorder:
    """`references` are the functions that the job calls, `named` all that the config names, and `values` their options.

    `known` are files that count in another way, as a study's data file does by its content.
    """

    def __init__(
        self,
        references: Collection[str],
        named: Iterable[str],
        values: Any = (),
        known: Iterable[str] = (),
    ) -> None:
        self._folder = tempfile.TemporaryDirectory(prefix="hstobit-")
        self.log = Path(self._folder.name, "reads")
        self.log.touch()
        python = [
            split_reference(own)
            for own in references
            if not re.match(r"hstobit[.:]", own) and not is_r(own)
        ]
        theirs, words = [place for place, _ in python], {name for _, name in python}
        words |= set(re.findall(r"[^\W\d]\w*", json.dumps(values, ensure_ascii=False)))
        self._has_python = bool(theirs)
        self._imports = {place.partition(".")[0] for place in theirs if not place.endswith(".py")}
        self._named = sorted(named)
        self.reads = Reads({}, self._named, sorted(words) if theirs else [])
        self._began, self._offset = time.time(), 0
        self._own = {
            os.path.abspath(path) for path in (self._folder.name, *known)
        }  # what the job writes is no input
        self._updated: set[str] = set()
        self._times: dict[
            str, tuple[str, float | None]
        ] = {}  # the event, and the time of each file when it was read
        self._names: dict[str, set[str]] = defaultdict(set)
        self._fixed: States = defaultdict(dict)  # states that are not looked up again
        self._present, self._sites = Present(), packages.site_folders()
        self._ignored = [
            bundled_path("workflow"),
            *map(Path, map(sysconfig.get_path, ("stdlib", "platstdlib"))),
        ]
        self._ignored += [
            Path(entry)
            for entry in sys.path
            if entry.endswith(".zip") and not os.path.exists(entry)
        ]
        self._ignored += packages.r_libraries() if any(map(is_r, references)) else []

    def close(self) -> None:
        self._folder.cleanup()

    def adopt(self, reads: Reads) -> None:
        """Those of fits that an earlier job made, which still hold."""
        for kind, states in reads.states.items():
            self._names[kind] |= states.keys()
        self._look_up()

    def update(self) -> bool:
        """Take in the log. False if a file has been saved since it was read, so that the last work must be redone."""
        is_new, saved = self._take_log(), []
        for path, (event, then) in list(self._times.items()):
            is_same = _is_same_time(now := modified(path), then)
            if (is_new and self._is_own(path)) or (path in self._updated and not is_same):
                self._forget(path)
            elif event == "scratch" or (event == "mention" and not is_same):
                self._forget(path)
                self._fixed["file"] |= {_portable(path): UNSETTLED} if now else {}
                is_new = True
            elif not is_same:
                saved.append(path)
        if saved:
            if edits := Present(self._named).edits(self.reads):
                raise edited_error(edits)
            self._times, self._present, self._began = {}, Present(), time.time()
        elif is_new:
            self._look_up()
        return not saved

    def _is_own(self, path: str) -> bool:
        folder = os.path.dirname(path)
        return path in self._own or (folder != path and self._is_own(folder))

    def _forget(self, path: str) -> None:
        del self._times[path]
        for kind in ("python", "r", "file"):
            self._names[kind].discard(_portable(path))

    def _take_log(self) -> bool:
        with self.log.open("rb") as file:
            file.seek(self._offset)
            whole = b"".join(line for line in file if line.endswith(b"\n"))
        self._offset += len(whole)
        events = [line.split("\t", 2) for line in os.fsdecode(whole).split("\n")[:-1]]
        for event, _, name in events:  # these first, since they decide what the others mean
            if event == "write":
                self._own.add(os.path.abspath(name))
                self._fixed["file"].pop(_portable(name), None)
            elif event == "update":
                self._updated.add(name)
            elif event == "module":
                self._imports.add(name)
            elif event == "r_package":
                self._names[event].add(name)
            elif event == "r_folder":
                usual = packages.r_folder((folder := Path(name).resolve()).name)
                is_usual = usual is not None and usual.resolve() == folder
                self._names["r_package" if is_usual else event].add(
                    folder.name if is_usual else _portable(name)
                )
                self._ignored += [Path(name), folder]
        for event, then, name in events:
            if event not in ("import", "open", "mention", "list", "probe"):
                continue
            time_then, path = float(then) if then else None, os.path.abspath(name)
            if path.startswith(OURS):
                if event == "import" or path.endswith(
                    ".R"
                ):  # our other files are opened only for their digests
                    self._names["ours"].add(path.removeprefix(OURS).replace(os.sep, "/"))
                    self._times.setdefault(path, ("import", time_then))
            elif not self._is_own(path):
                self._take(event, time_then, Path(path))
        return bool(events)

    def _take(self, event: str, then: float | None, path: Path) -> None:
        real, name = Path(_real_folder(os.path.dirname(path)), path.name), _portable(path)
        if site := next((folder for folder in self._sites if real.is_relative_to(folder)), None):
            module = "".join(real.relative_to(site).parts[:1]).partition(".")[0]
            if self._has_python and then and module.isidentifier() and module != "__pycache__":
                self._imports |= {module} - packages.our_dependencies()
        elif self._is_the_systems(path):
            return
        elif then is None:
            self._fixed["file"].setdefault(name, None)
        elif event == "list":
            state = self._present.state("listing", name)
            is_quiet = _is_same_time(modified(path), then) or any(
                Path(own).parent == path for own in self._own
            )
            self._fixed["listing"].setdefault(name, state if is_quiet else UNSETTLED)
        elif event != "probe" and not path.is_dir():
            kind = {".py": "python", ".r": "r"}.get(path.suffix.lower(), "file")
            self._names[kind].add(name)
            # A data file that is newer than the job was written by something that we cannot watch.
            is_scratch = kind == "file" and self._began < then <= time.time()
            if event != "mention" or str(path) not in self._times:
                self._times[str(path)] = (
                    "scratch" if is_scratch else event,
                    self._times.get(str(path), ("", then))[1],
                )

    def _is_the_systems(self, path: Path) -> bool:
        if (
            path.suffix in CACHES
            or "__pycache__" in path.parts
            or any(map(path.is_relative_to, self._ignored))
        ):
            return True
        is_ours = Path.cwd().parent != Path.cwd() and path.is_relative_to(Path.cwd())
        return not is_ours and (
            any(map(path.is_relative_to, SYSTEM)) or path == Path(sys.executable)
        )

    def _look_up(self) -> None:
        python, imports = python_states(sorted(self._names["python"]), self._named, self.reads.used)
        # NumPy's upgrades are reported, and refit nothing.
        modules = (imports - set(NUMERICAL_PACKAGES)) | self._imports
        self._names["package"] |= modules
        # A file that appears beside the code may be imported in place of another, or where an import now fails.
        for folder in {".", *(os.path.dirname(name) for name in python)}:
            for place in (
                os.path.join(folder, module + end)
                for module in modules
                for end in (".py", "/__init__.py")
            ):
                if not os.path.exists(place):
                    self._fixed["file"].setdefault(Path(place).as_posix(), None)
        states: States = {"python": python}
        for kind in sorted({*self._names, *self._fixed} - {"python"}):
            states[kind] = {
                name: self._present.state(kind, name) for name in sorted(self._names[kind])
            }
            states[kind] |= self._fixed[kind]
        self.reads = self.reads._replace(states={kind: own for kind, own in states.items() if own})


@contextlib.contextmanager
def recorded(recorder: Recorder) -> Iterator[None]:
    """Watch work that this process does, and cannot do again."""
    with watching(recorder.log):
        yield
    if not recorder.update():
        raise edited_error(["A file that this job reads"])
