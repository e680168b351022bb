"""Turn the log of what a job's processes read into the `Reads` that are stored with its result.

A *job* is one task of a study, such as making some fits. Its *reads* are the code, packages, files
and programs that it used or looked for, and to *count* something is to list it among them. Each
read has a *state*, such as a digest of its content, and the job is done again once any state
differs. A read that changed while the job was using it is *unsettled*, which no later state
matches.

`watch` describes the log's events, and `states` the kinds of read.
"""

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
from typing import Any, NamedTuple

from hstobit.bundle import bundled_path
from hstobit.core.source import PACKAGE
from hstobit.errors import InputError
from hstobit.study.environment import NUMERICAL_PACKAGES
from hstobit.study.reads import ours, packages, programs, r_packages
from hstobit.study.reads.places import is_of_system, modified, portable_name
from hstobit.study.reads.states import UNSETTLED, Present, Reads, States, python_states
from hstobit.study.reads.watch import watching
from hstobit.study.spec.plugins import is_r, split_reference

OUR_FOLDER = Path(os.path.abspath(PACKAGE))
NUMBA_CACHE_SUFFIXES = (".nbi", ".nbc")
PATH_EVENTS = ("import", "open", "mention", "list", "probe")
KIND_BY_SUFFIX = {".py": "python", ".r": "r"}  # any other file is of the kind "file"
TIME_TOLERANCE = 2e-6  # seconds; R logs its times to the microsecond
IDENTIFIER = re.compile(r"[^\W\d]\w*")

_real_folder = functools.lru_cache(maxsize=1024)(os.path.realpath)


class Event(NamedTuple):
    """A line of the log."""

    action: str
    time: float | None  # when the path had last been modified, or None if it was absent
    name: str


class Sighting(NamedTuple):
    """How a file was read, and when it had last been modified at its first reading."""

    action: str  # an event's, or "scratch" for a file that something unseen wrote during the job
    time: float | None


def edited_error(names: Iterable[str]) -> InputError:
    """Return the error that stops a job because those files were edited during the run."""
    return InputError(
        f"{min(names)} has changed since the run began, so this job stops. Finished fits are kept. "
        "Run the workflow again."
    )


class Recorder:
    """The keeper of one job's log. After each `update`, `reads` holds all that the job has read.

    Parameters
    ----------
    references
        The functions that the job calls.
    named
        All the functions that the config names.
    values
        The options that the job's functions get, as any JSON value.
    known
        Files that count in another way, as a study's data file does by its content.
    declared
        Files that count wherever they lie, and whether or not the job is seen to read them.
    """

    def __init__(
        self,
        references: Collection[str],
        named: Iterable[str],
        values: Any = (),
        known: Iterable[str] = (),
        declared: Iterable[str] = (),
    ) -> None:
        self._folder = tempfile.TemporaryDirectory(prefix="hstobit-")
        self.log = Path(self._folder.name, "reads")
        self.log.touch()
        self._bytes_taken = 0  # of the log

        functions = [split_reference(each) for each in references if _is_users_python(each)]
        used = {function.name for function in functions}
        if functions:  # an option may be the name of another function
            used.update(IDENTIFIER.findall(json.dumps(values, ensure_ascii=False)))
        self.reads = Reads({}, sorted(named), sorted(used))
        self._runs_users_python = bool(functions)

        # The names of the reads, by kind. Their states are looked up once the log has been taken.
        self._names: dict[str, set[str]] = defaultdict(set)
        self._names["declared"].update(declared)
        for function in functions:
            if not function.place.endswith(".py"):
                self._names["package"].add(function.place.partition(".")[0])
        self._fixed: States = defaultdict(dict)  # the reads whose states are not looked up again

        # These hold absolute paths. What the job writes is no input, nor is anything within it.
        self._outputs = {os.path.abspath(path) for path in (self._folder.name, *known)}
        self._updated_files: set[str] = set()
        self._made_folders: set[str] = set()

        self._site_folders = packages.site_folders()
        self._ignored_folders = _list_ignored_folders(has_r=any(map(is_r, references)))
        self._begin()

    def _begin(self) -> None:
        """Take the files as they are now to be the ones that the job should read."""
        self._began = time.time()
        self._present = Present()
        self._sightings: dict[str, Sighting] = {}  # by absolute path
        for name in self._names["declared"]:
            self._sightings[os.path.abspath(name)] = Sighting("open", modified(name))

    def close(self) -> None:
        """Remove the log."""
        self._folder.cleanup()

    def adopt(self, reads: Reads) -> None:
        """Add the reads of fits that an earlier job made. They must still hold."""
        for kind, states in reads.states.items():
            self._names[kind].update(states)
        self._look_up_states()

    def update(self) -> bool:
        """Take in the log's new lines, and return whether the latest work stands.

        It must be redone if a file has been saved since it was read. If that was an edit to a file
        that earlier work read, this raises InputError.
        """
        events = self._read_new_events()
        for event in events:  # these come first, since they decide what the others mean
            self._take_context(event)
        for event in events:
            self._take_read(event)

        self._forget_outputs(has_new_events=bool(events))
        has_unsettled = self._mark_unsettled_files()
        if not all(map(self._is_as_sighted, self._sightings)):
            edits = Present(self.reads.separate).edits(self.reads)
            if edits:
                raise edited_error(edits)
            self._begin()
            return False
        if events or has_unsettled:
            self._look_up_states()
        return True

    # Taking in the log

    def _read_new_events(self) -> list[Event]:
        """Return the whole lines that the log has gained."""
        with self.log.open("rb") as file:
            file.seek(self._bytes_taken)
            lines = [line for line in file if line.endswith(b"\n")]
        self._bytes_taken += sum(map(len, lines))

        events = []
        for line in lines:
            action, time_text, name = os.fsdecode(line[:-1]).split("\t", 2)
            events.append(Event(action, float(time_text) if time_text else None, name))
        return events

    def _take_context(self, event: Event) -> None:
        """Take in an event if it tells of the job's own output, or of a package."""
        if event.action == "write":
            self._outputs.add(os.path.abspath(event.name))
            self._forget_absence(event.name)
        elif event.action == "mkdir":  # it is no output, as it may hold inputs from before
            self._made_folders.add(os.path.abspath(event.name))
            self._forget_absence(event.name)
        elif event.action == "update":
            self._updated_files.add(event.name)
        elif event.action == "module":
            self._names["package"].add(event.name)
        elif event.action == "r_package":
            self._names["r_package"].add(event.name)
        elif event.action == "r_folder":
            self._take_r_folder(Path(event.name))

    def _forget_absence(self, path: str) -> None:
        """Forget that the job looked for a path which it has since made itself."""
        self._fixed["file"].pop(portable_name(path), None)
        self._fixed["program"].pop(_name_program(path), None)

    def _take_r_folder(self, path: Path) -> None:
        """Count a loaded R package by its name if `library` finds it there, or else by its path."""
        folder = path.resolve()
        usual = r_packages.find_package(folder.name)
        if usual is not None and usual.resolve() == folder:
            self._names["r_package"].add(folder.name)
        else:
            self._names["r_folder"].add(portable_name(path))
        self._ignored_folders += [path, folder]  # the package's state covers its files

    def _take_read(self, event: Event) -> None:
        """Take in an event if it tells of a file, a folder or a program that was read."""
        if event.action in ("program", "word"):
            self._take_program(event)
        if event.action not in PATH_EVENTS:
            return

        path = Path(os.path.abspath(event.name))
        if path.is_relative_to(OUR_FOLDER):
            self._take_our_file(event, path)
            return
        if self._is_output(str(path)):
            return
        within_site = self._locate_in_site_folder(path)
        if within_site is not None:
            self._take_installed_file(event, within_site)
        elif not self._is_ignored(path):
            self._take_users_path(event, path)

    def _take_program(self, event: Event) -> None:
        """Count a program, even if it is absent. A mere word counts only if it is a program."""
        name = event.name
        if os.path.isabs(name):
            if self._is_output(os.path.abspath(name)):
                return
            name = _name_program(name)
        path = programs.find_program(name)
        if path is None and event.action == "word":
            return
        if path is not None and self._is_output(str(path)):
            return
        is_newer_than_job = path is not None and self._is_during_job(modified(path))
        state = UNSETTLED if is_newer_than_job else self._present.state("program", name)
        self._fixed["program"].setdefault(name, state)

    def _take_our_file(self, event: Event, path: Path) -> None:
        """Count a file of hstobit if it was run, and can change a fit's numbers."""
        name = path.relative_to(OUR_FOLDER).as_posix()
        was_run = event.action == "import" or path.suffix == ".R"  # others are opened for digests
        if was_run and ours.counts(name):
            self._names["ours"].add(name)
            self._sightings.setdefault(str(path), Sighting("import", event.time))

    def _take_installed_file(self, event: Event, within_site: Path) -> None:
        """Count the package of an installed file, unless hstobit itself may have loaded it."""
        if not self._runs_users_python or event.time is None or not within_site.parts:
            return
        module = within_site.parts[0].partition(".")[0]
        is_module = module.isidentifier() and module != "__pycache__"
        if is_module and module not in packages.our_dependencies():
            self._names["package"].add(module)

    def _take_users_path(self, event: Event, path: Path) -> None:
        """Count a path that was found absent, a folder that was listed, or a file that was read."""
        if event.time is None:
            if str(path) not in self._made_folders:
                self._fixed["file"].setdefault(portable_name(path), None)
        elif event.action == "list":
            self._take_listing(event, path)
        elif event.action != "probe" and not path.is_dir():
            self._take_users_file(event, path)

    def _take_listing(self, event: Event, folder: Path) -> None:
        """Count a folder's listing, which is unsettled if something unseen has changed it since."""
        name = portable_name(folder)
        made_by_job = self._outputs | self._made_folders
        has_output = any(Path(path).parent == folder for path in made_by_job)
        is_steady = has_output or _is_same_time(modified(folder), event.time)
        state = self._present.state("listing", name) if is_steady else UNSETTLED
        self._fixed["listing"].setdefault(name, state)

    def _take_users_file(self, event: Event, path: Path) -> None:
        """Count a file that was read, and remember its time so that a later save is noticed."""
        kind = KIND_BY_SUFFIX.get(path.suffix.lower(), "file")
        self._names[kind].add(portable_name(path))
        if kind == "python" and event.action == "mention":  # it may be run, and not imported
            self._names["script"].add(portable_name(path))

        # A data file that is newer than the job was written by something that cannot be watched.
        is_scratch = kind == "file" and self._is_during_job(event.time)
        action = "scratch" if is_scratch else event.action
        earlier = self._sightings.get(str(path))
        if earlier is None:
            self._sightings[str(path)] = Sighting(action, event.time)
        elif event.action != "mention":
            self._sightings[str(path)] = Sighting(action, earlier.time)

    # Questions about a path

    def _is_output(self, path: str) -> bool:
        """Tell whether an absolute path is one of the job's outputs, or lies within one."""
        if path in self._outputs:
            return True
        folder = os.path.dirname(path)
        return folder != path and self._is_output(folder)

    def _is_ignored(self, path: Path) -> bool:
        """Tell whether a path is a cache, or belongs to Python, R, the workflow or the system."""
        if path.suffix in NUMBA_CACHE_SUFFIXES or "__pycache__" in path.parts:
            return True
        return any(map(path.is_relative_to, self._ignored_folders)) or is_of_system(path)

    def _locate_in_site_folder(self, path: Path) -> Path | None:
        """Return a path relative to the folder of installed packages that holds it, if one does."""
        real = Path(_real_folder(os.path.dirname(path)), path.name)
        for folder in self._site_folders:
            if real.is_relative_to(folder):
                return real.relative_to(folder)
        return None

    def _is_during_job(self, moment: float | None) -> bool:
        """Tell whether a modification time lies between the job's beginning and now."""
        return moment is not None and self._began < moment <= time.time()

    def _is_as_sighted(self, path: str) -> bool:
        """Tell whether a file has not been saved since it was first read."""
        return _is_same_time(modified(path), self._sightings[path].time)

    # Files that change during the job

    def _forget_outputs(self, has_new_events: bool) -> None:
        """Stop counting each file that the job read, and has since written itself."""
        for path in list(self._sightings):
            was_written = has_new_events and self._is_output(path)
            was_updated = path in self._updated_files and not self._is_as_sighted(path)
            if was_written or was_updated:
                self._forget(path)

    def _mark_unsettled_files(self) -> bool:
        """Mark as unsettled each file that another program may have written; tell if there is any.

        It may be that program's output, or an input that was edited. One that is gone is dropped.
        """
        has_any = False
        for path, sighting in list(self._sightings.items()):
            has_changed_unseen = sighting.action == "mention" and not self._is_as_sighted(path)
            if sighting.action == "scratch" or has_changed_unseen:
                has_any = True
                self._forget(path)
                if modified(path) is not None:
                    self._fixed["file"][portable_name(path)] = UNSETTLED
        return has_any

    def _forget(self, path: str) -> None:
        """Stop counting a file as read."""
        del self._sightings[path]
        for kind in ("python", "script", "r", "file"):
            self._names[kind].discard(portable_name(path))

    # From names to states

    def _look_up_states(self) -> None:
        """Set `reads` to the state of all that has been read so far."""
        python_files = sorted(self._names["python"])
        python, imports = python_states(python_files, self.reads.separate, self.reads.used)
        # An upgrade of a numerical package is reported, and refits nothing.
        self._names["package"] |= imports - set(NUMERICAL_PACKAGES)
        self._count_absent_modules(python_files)
        self._names["decision"] = set(ours.decisions_for(self._names["ours"]))

        states: States = {"python": python}
        for kind in sorted({*self._names, *self._fixed} - {"python"}):
            looked_up = {
                name: self._present.state(kind, name) for name in sorted(self._names[kind])
            }
            states[kind] = looked_up | self._fixed[kind]
        filled = {kind: by_name for kind, by_name in states.items() if by_name}
        self.reads = self.reads._replace(states=filled)

    def _count_absent_modules(self, python_files: list[str]) -> None:
        """Count each place beside the user's code where a new file would be imported.

        Such a file would take the place of a package, or mend an import that now fails.
        """
        folders = {Path(), *(Path(name).parent for name in python_files)}
        for folder in sorted(folders):
            for module in sorted(self._names["package"]):
                for path in (folder / f"{module}.py", folder / module / "__init__.py"):
                    if not os.path.exists(path):
                        self._fixed["file"].setdefault(path.as_posix(), None)


@contextlib.contextmanager
def recorded(recorder: Recorder) -> Iterator[None]:
    """Record work that this process does itself. It cannot be redone, so any save is an error."""
    with watching(recorder.log):
        yield
    if not recorder.update():
        raise edited_error(["A file that this job reads"])


def _is_users_python(reference: str) -> bool:
    """Tell whether a reference names Python code that is not hstobit's."""
    return not reference.startswith(("hstobit.", "hstobit:")) and not is_r(reference)


def _list_ignored_folders(has_r: bool) -> list[Path]:
    """Return the folders of the workflow's scripts, of Python's library and of R's packages."""
    folders = [bundled_path("workflow")]
    folders += [Path(sysconfig.get_path(name)) for name in ("stdlib", "platstdlib")]
    for entry in sys.path:
        if entry.endswith(".zip") and not os.path.exists(entry):  # Python's library, were it zipped
            folders.append(Path(entry))
    if has_r:
        folders += r_packages.libraries()
    return folders


def _name_program(path: str) -> str:
    """Return the stored name of the program at a path. It is never a bare name, as on the PATH."""
    return os.path.join(".", portable_name(os.path.abspath(path)))


def _is_same_time(first: float | None, second: float | None) -> bool:
    """Tell whether two modification times agree. None stands for an absent file."""
    if first is None or second is None:
        return first is second
    return abs(first - second) < TIME_TOLERANCE
