"""The state of each thing that a job read, and which of those have changed since."""

import functools
import os
from collections.abc import Callable, Collection, Iterable
from pathlib import Path
from typing import Any, NamedTuple

from hstobit.core.source import PACKAGE, file_digest
from hstobit.study.reads import packages
from hstobit.study.reads.code import python_digests, whole_digest
from hstobit.study.spec.definitions import digest

UNSETTLED = "changed while in use"  # a state that no file has, so the job is always done again
States = dict[str, dict[str, str | None]]  # by kind and by name; None for what is absent


class Reads(NamedTuple):
    states: States = {}  # noqa: RUF012 (never changed)
    separate: list[str] = []  # noqa: RUF012 the functions that the config named for other purposes
    used: list[str] = []  # noqa: RUF012 the functions that the job called, and the words of its options

    @property
    def packages(self) -> dict[str, str]:
        """Each one's version and digest."""
        kinds = {"package": "", "r_package": "R: ", "r_folder": "R: "}
        found = (
            (kinds[kind] + Path(n).name, s)
            for kind in kinds
            for n, s in self.states.get(kind, {}).items()
        )
        return {name: state for name, state in found if state and not state.startswith("at ")}

    @property
    def unsettled(self) -> list[str]:
        return [
            name
            for states in self.states.values()
            for name, state in states.items()
            if state == UNSETTLED
        ]


def _content(path: str | Path) -> bytes | None:
    try:
        return Path(path).read_bytes()
    except OSError:
        return None


def _source(path: str | Path) -> str | None:
    return (
        None
        if (content := _content(path)) is None
        else whole_digest(content, Path(path).suffix.lower() == ".r")
    )


def _file(name: str) -> str | None:
    try:
        return (
            file_digest(Path(name))[:16]
            if os.path.isfile(name)
            else "present"
            if os.path.exists(name)
            else None
        )
    except OSError:
        return "unreadable"


def _listing(name: str) -> str | None:
    try:
        return digest(
            sorted(own for own in os.listdir(name) if not own.startswith((".", "__pycache__")))
        )[:16]
    except OSError:
        return None


STATE: dict[str, Callable[[str], str | None]] = {
    "ours": lambda name: _source(PACKAGE / name),
    "r": _source,
    "file": _file,
    "listing": _listing,
    "package": packages.python_package,
    "r_package": lambda name: packages.r_package(packages.r_folder(name)),
    "r_folder": lambda name: packages.r_package(Path(name)),
}


def python_states(
    names: Iterable[str], separate: Collection[str], used: Collection[str]
) -> tuple[Any, set[str]]:
    """Of a user's Python files, which are judged together, and the modules that they import."""
    sources = {name: _content(name) for name in names}
    digests, imports = python_digests(
        {n: own for n, own in sources.items() if own is not None}, separate, used
    )
    return {name: digests.get(name) for name in sources}, imports


class Present:
    """Things as they now stand. Each is looked at once. `named` are the functions that today's config names."""

    def __init__(self, named: Iterable[str] = ()) -> None:
        self.named = frozenset(named)
        self.state = functools.cache(lambda kind, name: STATE[kind](name))
        self._python = functools.cache(lambda *arguments: python_states(*arguments)[0])

    def changes(self, reads: Reads) -> list[tuple[str, str]]:
        """The kind and the name of each read that would now give something else."""
        states = {kind: own for kind, own in reads.states.items() if kind != "python"}
        changed = [
            (kind, n)
            for kind, own in states.items()
            for n, then in own.items()
            if self.state(kind, n) != then
        ]
        if python := reads.states.get("python"):
            # A function that has been added for another purpose is separate too. One that was there before counted.
            choices = frozenset(reads.separate), self.named.union(reads.separate)
            nows = (
                self._python(tuple(python), separate, tuple(reads.used)) for separate in choices
            )
            edited = [[name for name in python if now[name] != python[name]] for now in nows]
            changed += [("python", name) for name in min(edited, key=len)]
        return changed

    def edits(self, reads: Reads) -> list[str]:
        """The changes that only an edit explains, and not a job's own files or a difference between machines."""
        return [
            name
            for kind, name in self.changes(reads)
            if kind in ("ours", "python", "r")
            or (
                kind == "file"
                and reads.states[kind][name] not in (None, UNSETTLED)
                and self.state(kind, name)
            )
        ]
