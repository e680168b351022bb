"""Checking that a user's Python function loads, and can be called as the config would call it.

A config names a function by a *reference*, `module:name` or `file.py:name`, whose first part is its
*place*. `where` is the dotted path in the config with which a message starts, such as
`methods.mine.model`.
"""

import inspect
import traceback
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from hstobit.errors import InputError, suggest_choices
from hstobit.study.spec.mistakes import Mistake, Mistakes, MistakesError
from hstobit.study.spec.plugins import load_module, split_reference


def load_function(reference: str, where: str) -> Any:
    """Return the function or class that a reference names, or say in an InputError why not."""
    place, name = split_reference(reference)
    try:
        module = load_module(place)
    except (Exception, SystemExit) as error:
        message = f"{where}: {place} cannot be loaded: {_explain_failure(error, place)}"
        raise MistakesError([Mistake(message, where, cause=place)]) from None

    function = getattr(module, name, None)
    if not callable(function):
        public_names = [other for other in dir(module) if not other.startswith("_")]
        functions = [other for other in public_names if callable(getattr(module, other, None))]
        hint = suggest_choices(name, functions) if functions else "It defines none."
        raise InputError(f"{where}: {place} has no function {name!r}. {hint}")
    return function


def _explain_failure(error: BaseException, place: str) -> str:
    """Return why a module did not load, with the line at fault if it is a file of the user's."""
    if place.endswith(".py") and not Path(place).is_file():
        return "there is no such file; paths start from the working folder."
    if isinstance(error, ModuleNotFoundError) and f"{place}.".startswith(f"{error.name}."):
        return f"no module {error.name!r} is installed. Install it, or name a file ending in .py."
    explanation = f"{type(error).__name__}: {error}"
    path = str(Path(place).resolve())
    for frame in reversed(traceback.extract_tb(error.__traceback__)):
        if frame.filename == path:
            return f"{explanation} ({place}, line {frame.lineno})"
    return explanation


def check_call(
    function: Any, positional: Sequence[str], keywords: dict[str, Any] | None, where: str
) -> None:
    """Refuse a function whose signature does not fit a call. It is not called.

    `positional` has the names by which the message shows the positional arguments. `keywords` are
    the config's keys for it, or None if the config can give it none.
    """
    signature = inspect.signature(function)
    if _can_bind(signature.bind, positional, keywords or {}):
        return

    name = getattr(function, "__name__", "it")
    if keywords is None or not _can_bind(signature.bind_partial, positional, {}):
        arguments = ", ".join([*positional] if keywords is None else [*positional, "…"])
        raise InputError(
            f"{where}: it is called as {name}({arguments}), but is defined as "
            f"{name}({', '.join(signature.parameters)}); change its arguments."
        )

    further = list(signature.parameters.values())[len(positional) :]
    named = [each for each in further if each.kind not in (each.VAR_POSITIONAL, each.VAR_KEYWORD)]
    accepted = [each.name for each in named]
    mistakes = Mistakes()
    for key, value in keywords.items():
        if not _can_bind(signature.bind_partial, positional, {key: value}):
            mistakes.add(_describe_unknown_key(key, name, accepted, where), f"{where}.{key}")
    mistakes.raise_any()  # a key that seems to be missing may be one of those, misspelt

    for each in named:
        if each.default is each.empty and each.name not in keywords:
            mistakes.add(
                f"{where}: the key {each.name!r} is missing, and {name} has no default for it; "
                "add it."
            )
    mistakes.raise_any()
    raise InputError(f"{where}: {name} must take its further arguments by name.")


def _can_bind(bind: Any, positional: Sequence[str], keywords: dict[str, Any]) -> bool:
    try:
        bind(*positional, **keywords)
    except TypeError:
        return False
    return True


def _describe_unknown_key(key: str, function: str, accepted: list[str], where: str) -> str:
    """Return the message about a key that is none of the options that a function has `accepted`."""
    mend = suggest_choices(key, accepted) if accepted else "Drop the key, or add the argument."
    return f"{where}: unknown key {key!r}, since {function} has no such option. {mend}"
