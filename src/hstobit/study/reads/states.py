"""Give the state of each thing that a job read, and say which of those have changed since.

A *job* is one task of a study, such as making some fits. Its *reads* are the code, packages, files
and programs that it used or looked for. A read's *state* is a short text, such as a digest of its
content. A stored result is up to date while all its reads have the states that they had then.

These are the kinds of read, with what each one's names are:

python      A user's Python files. They are judged together, as `code.python_digests` explains.
r           A user's R files.
script      Python files that were named to another program, and so count whole.
file        Any other file, or a path that was looked for and is absent.
declared    The files that `depends_on` names.
listing     Folders whose contents were listed.
program     Programs that were run or looked for.
package     Python's top-level modules.
r_package   R's packages, by name.
r_folder    R's packages that were loaded from outside its libraries, by their folders.
ours        Files of hstobit, by their paths within it.
decision    Values that a fit takes from those files of hstobit that are not themselves reads.
"""

import functools
import os
from collections.abc import Callable, Collection, Iterable
from pathlib import Path
from typing import NamedTuple

from hstobit.core.source import PACKAGE, file_digest
from hstobit.study.reads import ours, packages, programs, r_packages
from hstobit.study.reads.code import DIGEST_LENGTH, python_digests, whole_digest
from hstobit.study.spec.definitions import digest

UNSETTLED = "changed while in use"  # a state that no file has, so the job is always done again
OUR_KINDS = ("ours", "decision")
KINDS_OF_CODE = (*OUR_KINDS, "python", "r", "script")
PACKAGE_PREFIXES = {"package": "", "r_package": "R: ", "r_folder": "R: "}  # by kind

StatesByName = dict[str, str | None]  # None is the state of what is absent
States = dict[str, StatesByName]  # by kind


class Reads(NamedTuple):
    """All that a job read. The fields are stored with its result.

    The shared defaults are never changed.
    """

    states: States = {}  # noqa: RUF012
    # The functions that the config named. Those that this job cannot reach are left out of digests.
    separate: list[str] = []  # noqa: RUF012
    # The functions that the job called, and the words of its options.
    used: list[str] = []  # noqa: RUF012

    @property
    def packages(self) -> dict[str, str]:
        """The version and the digest of each installed package that was read, by its name."""
        found = {}
        for kind, prefix in PACKAGE_PREFIXES.items():
            for name, state in self.states.get(kind, {}).items():
                if state and not state.startswith(packages.ON_PYTHON_PATH):
                    found[prefix + Path(name).name] = state
        return found

    @property
    def unsettled(self) -> list[str]:
        """The names of the reads that changed while the job was using them."""
        names = []
        for states in self.states.values():
            names += [name for name, state in states.items() if state == UNSETTLED]
        return names


def _read_content(path: str | Path) -> bytes | None:
    """Return a file's bytes, or None if it cannot be read."""
    try:
        return Path(path).read_bytes()
    except OSError:
        return None


def _source_state(path: str | Path) -> str | None:
    """Return the digest of a whole file of Python or R, without its comments and layout."""
    content = _read_content(path)
    if content is None:
        return None
    is_r = Path(path).suffix.lower() == ".r"
    return whole_digest(content, is_r)


def _file_state(name: str) -> str | None:
    """Return the digest of a file's bytes. Anything else at that path is merely "present"."""
    try:
        if os.path.isfile(name):
            return file_digest(Path(name))[:DIGEST_LENGTH]
    except OSError:
        return "unreadable"
    return "present" if os.path.exists(name) else None


def _listing_state(folder: str) -> str | None:
    """Return a digest of the names in a folder, but for hidden files and Python's bytecode."""
    try:
        names = os.listdir(folder)
    except OSError:
        return None
    visible = [name for name in names if not name.startswith((".", "__pycache__"))]
    return digest(sorted(visible))[:DIGEST_LENGTH]


# The function that gives a read's state from its name, for each kind but "python".
STATE_FUNCTIONS: dict[str, Callable[[str], str | None]] = {
    "r": _source_state,
    "script": _source_state,
    "file": _file_state,
    "declared": _file_state,
    "listing": _listing_state,
    "program": programs.program_state,
    "package": packages.package_state,
    "r_package": lambda name: r_packages.package_state(r_packages.find_package(name)),
    "r_folder": lambda folder: r_packages.package_state(Path(folder)),
    "ours": lambda name: _source_state(PACKAGE / name),
    "decision": ours.decision_state,
}


def _look_up_state(kind: str, name: str) -> str | None:
    """Return the state that a read has now."""
    return STATE_FUNCTIONS[kind](name)


def python_states(
    names: Collection[str], separate: Collection[str], used: Collection[str]
) -> tuple[StatesByName, set[str]]:
    """Return the states of a user's Python files, and the modules that those files import.

    `separate` and `used` are as in `Reads`.
    """
    sources = {}
    for name in names:
        content = _read_content(name)
        if content is not None:
            sources[name] = content
    digests, imports = python_digests(sources, separate, used)
    return {name: digests.get(name) for name in names}, imports


class Present:
    """Things as they now stand. Each is looked at once, and its state is then remembered.

    `named` are the functions that today's config names. `state(kind, name)` gives the state of one
    read, of any kind but "python".
    """

    def __init__(self, named: Iterable[str] = ()) -> None:
        self.named = frozenset(named)
        self.state = functools.cache(_look_up_state)
        self._python_states = functools.cache(python_states)

    def changes(self, reads: Reads) -> list[tuple[str, str]]:
        """Return the kind and the name of each read that would now give something else."""
        changed = []
        for kind, states in reads.states.items():
            if kind == "python":
                continue
            for name, stored in states.items():
                if self.state(kind, name) != stored:
                    changed.append((kind, name))
        return changed + [("python", name) for name in self._changed_python_files(reads)]

    def _changed_python_files(self, reads: Reads) -> list[str]:
        """Return the names of the user's Python files that have changed in a part that counts.

        The config may name a function that it did not name when the job ran. If the function is
        new, it must be left out of today's digest. If it was already in the file, the stored digest
        includes it. Both ways are tried, and the files are unchanged if either matches.
        """
        stored = reads.states.get("python", {})
        accounts = []
        for separate in (frozenset(reads.separate), self.named.union(reads.separate)):
            now, _ = self._python_states(tuple(stored), separate, tuple(reads.used))
            accounts.append([name for name in stored if now[name] != stored[name]])
        return min(accounts, key=len)

    def edits(self, reads: Reads) -> list[str]:
        """Return the names of the reads whose change only an edit can explain.

        A file that has come or gone may be a job's own, and a package or a program may differ
        between machines.
        """
        edited = []
        for kind, name in self.changes(reads):
            if kind in KINDS_OF_CODE:
                edited.append(name)
            elif kind in ("file", "declared"):
                was_there = reads.states[kind][name] not in (None, UNSETTLED)
                if was_there and self.state(kind, name):
                    edited.append(name)
        return edited


def restate(reads: Reads, named: Iterable[str]) -> Reads:
    """Return the same reads with each state as it is today, so that their job counts as fresh.

    `named` are the functions that today's config names. Files of hstobit that no longer exist or
    no longer count are dropped, and the decisions are those of the files that remain. What changed
    while it was in use stays unsettled.
    """
    separate = sorted(named)
    names = {kind: list(states) for kind, states in reads.states.items()}
    our_files = names.get("ours", [])
    names["ours"] = [name for name in our_files if ours.counts(name) and ours.exists(name)]
    names["decision"] = ours.decisions_for(names["ours"])

    restated: States = {}
    for kind, names_of_kind in names.items():
        if kind == "python":
            states, _ = python_states(names_of_kind, separate, reads.used)
        else:
            states = {name: _look_up_state(kind, name) for name in names_of_kind}
        for name, stored in reads.states.get(kind, {}).items():
            if stored == UNSETTLED:
                states[name] = UNSETTLED
        if states:
            restated[kind] = states
    return Reads(restated, separate, reads.used)
