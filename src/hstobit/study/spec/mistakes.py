"""Gathering a config's mistakes, so that one run reports them all.

A check that can find only one mistake raises an InputError whose message starts with the key's
dotted path. Its caller notes that in a `Mistakes`, and goes on with whatever does not rest on the
part that is wrong.
"""

import contextlib
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import NamedTuple

from hstobit.errors import InputError

MOST_SHOWN = 20  # any further mistakes are only counted


class Mistake(NamedTuple):
    """One thing to mend."""

    message: str
    key: str  # the dotted path at which it is written, with the index of any item of a list
    cause: str | None = None  # of mistakes with the same cause, only the first is reported

    @classmethod
    def from_message(cls, message: str) -> "Mistake":
        """Return the mistake of a message such as `a.b.c: ...`, placed at that key."""
        place, _, _ = message.partition(": ")
        return cls(message, place)


class MistakesError(InputError):
    """The refusal of a config, or of a part of it, for one mistake or several."""

    def __init__(self, mistakes: Sequence[Mistake]) -> None:
        super().__init__(mistakes)
        self.mistakes = list(mistakes)

    def __str__(self) -> str:
        return format_messages([mistake.message for mistake in self.mistakes])


class Mistakes:
    """The mistakes that have been found so far, each once."""

    def __init__(self) -> None:
        self._found: dict[object, Mistake] = {}

    def __bool__(self) -> bool:
        return bool(self._found)

    def add(self, message: str, key: str | None = None) -> None:
        """Note a mistake. `key` says where it is written, if the message's start does not."""
        self.extend([Mistake(message, key) if key else Mistake.from_message(message)])

    def extend(self, mistakes: Iterable[Mistake]) -> None:
        """Note each mistake, unless it or another with its cause has been noted already."""
        for mistake in mistakes:
            self._found.setdefault(mistake.cause or mistake, mistake)

    @contextlib.contextmanager
    def noting(self, written_at: Mapping[str, str] | None = None) -> Iterator[None]:
        """Note the mistakes of any InputError that ends the block, and go on after it.

        `written_at` maps a path as messages give it to the path in the file, where those differ.
        With {"a.grid": "a.grid.1"}, a mistake at `a.grid.n` gets the key `a.grid.1.n`, and keeps
        its message.
        """
        try:
            yield
        except InputError as error:
            self.extend(_move(mistake, written_at or {}) for mistake in list_mistakes(error))

    def raise_any(self) -> None:
        """Raise one MistakesError for all the mistakes, if there are any."""
        if self._found:
            raise MistakesError(list(self._found.values()))


def at_item(where: str, index: int) -> dict[str, str]:
    """Return a `written_at` for `noting` that places mistakes at one item of the list `where`."""
    return {where: f"{where}.{index}"}


def list_mistakes(error: InputError) -> list[Mistake]:
    """Return the mistakes for which an error was raised."""
    if isinstance(error, MistakesError):
        return error.mistakes
    return [Mistake.from_message(str(error))]


def format_messages(messages: Iterable[str]) -> str:
    """Return a lone message as it is, and several as a list under their count."""
    distinct = list(dict.fromkeys(messages))
    if len(distinct) == 1:
        return distinct[0]
    lines = [f"The config has {len(distinct)} mistakes:"]
    lines += ["- " + message.replace("\n", "\n  ") for message in distinct[:MOST_SHOWN]]
    if len(distinct) > MOST_SHOWN:
        lines.append(f"Mend these to see the other {len(distinct) - MOST_SHOWN}.")
    return "\n".join(lines)


def _move(mistake: Mistake, written_at: Mapping[str, str]) -> Mistake:
    """Return the mistake with its key changed to the path at which the file has it."""
    for said, written in written_at.items():
        if f"{mistake.key}.".startswith(f"{said}."):
            return mistake._replace(key=written + mistake.key.removeprefix(said))
    return mistake
