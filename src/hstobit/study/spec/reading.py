"""Reading config files as people save them, and `--config` values as Snakemake hands them over.

Snakemake reads a --configfile before any of our code runs, and stops with a traceback at a bad one.
So `./run` first runs this module on Snakemake's command line, to check those files.

A key's *dotted path* is like `studies.mine.grid.n`. The line of each is kept, so that a mistake in
the config can be reported with its file and line. A study's `grid` and a method's `vary` are the
two places where a key lists several values to try.
"""

import codecs
import re
import sys
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import yaml

from hstobit.errors import InputError
from hstobit.study.spec.mistakes import Mistake, Mistakes, format_messages, list_mistakes

# The line of each key, counted from 1, by its dotted path. An item of a list is keyed by its index.
Lines = dict[str, int]

SECTIONS_OF_NAMES = ("methods.", "metrics.", "studies.")  # the user chooses the keys of these
YAML_WORDS = {"true": True, "false": False, "null": None, "~": None}


class ConfigFile(NamedTuple):
    """The content of a config file, and where each of its keys is written."""

    config: dict[str, Any]
    lines: Lines


class DecodedText(NamedTuple):
    """The text of a file, and the name of the encoding that it was found in."""

    text: str
    encoding: str


def read_file(path: str | Path) -> ConfigFile:
    """Read a config in YAML or JSON, or raise an InputError that names the line at fault."""
    text = _decode(Path(path)).text
    if str(path).endswith(".json"):  # JSON allows tabs, and is otherwise valid YAML
        text = text.replace("\t", " ")

    mistakes = Mistakes()
    try:
        root = yaml.compose(text, Loader=yaml.SafeLoader)
        lines = dict(_walk_keys(root, "", path, mistakes))
        config = yaml.safe_load(text)
    except yaml.YAMLError as error:
        raise _explain_syntax_error(error, text, path) from None
    mistakes.raise_any()
    if not isinstance(config, dict):
        raise InputError(f"{path} must hold keys with their values, such as `replicates: 10`.")

    if config.get("__use_yte__"):
        import yte  # Snakemake's template language, whose output has no lines in the file

        return ConfigFile(yte.process_yaml(text, require_use_yte=True), lines={})
    return ConfigFile(config, lines)


def read_files(paths: Sequence[str | Path]) -> dict[str, Any]:
    """Read config files, merging each over those before it. Snakefiles from 0.2 call this."""
    config: dict[str, Any] = {}
    for path in paths:
        config = merge_configs(config, read_file(path).config)
    return config


def _decode(path: Path) -> DecodedText:
    """Read a file as UTF-16 if it is marked so, or else as UTF-8, or else as Windows-1252."""
    try:
        content = path.read_bytes()
    except OSError as error:
        raise InputError(f"{path} cannot be read: {error.strerror}. Check the path.") from None
    if content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return DecodedText(content.decode("utf-16", errors="replace"), "UTF-16")
    try:
        return DecodedText(content.decode("utf-8-sig"), "UTF-8")
    except UnicodeError:
        return DecodedText(content.decode("cp1252", errors="replace"), "Windows-1252")


def _walk_keys(
    node: yaml.Node | None, prefix: str, path: str | Path, mistakes: Mistakes
) -> Iterator[tuple[str, int]]:
    """Yield the dotted path and the line of each key beneath a node of the file `path`.

    On the way, this notes three slips that YAML readers pass in silence: they keep the last of two
    equal keys, they read a name such as `no` as false, and they read R's range 1:10 as 70.
    """
    if isinstance(node, yaml.SequenceNode):
        for index, item in enumerate(node.value):
            yield f"{prefix}{index}", item.start_mark.line + 1
            yield from _walk_keys(item, f"{prefix}{index}.", path, mistakes)
    if isinstance(node, yaml.ScalarNode) and _is_range_of_values(node, prefix):
        mistakes.add(
            f"{path}, line {node.start_mark.line + 1}: YAML reads {node.value} as one number in "
            "base 60, and not as a range. List the values, as in [1, 2, 3]."
        )
    if not isinstance(node, yaml.MappingNode):
        return

    seen: Lines = {}
    for key, value in node.value:
        name = str(key.value)
        line = key.start_mark.line + 1
        if name in seen:
            mistakes.add(
                f"{path}: duplicate key {name!r}, on lines {seen[name]} and {line}. "
                "Remove or rename one."
            )
        is_text = key.tag.endswith((":str", ":merge"))  # a merge key is YAML's `<<`
        if prefix in SECTIONS_OF_NAMES and not is_text:
            mistakes.add(
                f"{path}, line {line}: YAML does not read the name {name} as text. "
                f'Write "{name}" wherever it is used.'
            )
        seen[name] = line
        yield prefix + name, line
        yield from _walk_keys(value, f"{prefix}{name}.", path, mistakes)


def _is_range_of_values(node: yaml.ScalarNode, prefix: str) -> bool:
    """Tell whether a value in a grid, or under `vary`, is two integers with a colon between."""
    takes_several = re.match(r"studies\.[^.]+\.grid\.|methods\.[^.]+\.vary\.", prefix) is not None
    return takes_several and node.tag.endswith(":int") and node.value.count(":") == 1


def _explain_syntax_error(error: yaml.YAMLError, text: str, path: str | Path) -> InputError:
    """Return an error that gives the line at which YAML stopped, the cause and the mend."""
    mark = getattr(error, "problem_mark", None)
    index = mark.line if mark else 0
    place = f"{path}, line {index + 1}"
    lines = text.splitlines()
    if index < len(lines) and "\t" in lines[index]:
        return InputError(f"{place}: YAML takes no tabs; indent with spaces.")
    cause = getattr(error, "problem", None) or error
    return InputError(
        f"{place}: {cause}. Check the indentation and the brackets, "
        "and put text with : or , in quotation marks."
    )


def merge_configs(base: Any, change: Any) -> Any:
    """Return `change` laid over `base`, as Snakemake merges. Neither is altered.

    Maps are merged key by key, and any other value replaces the earlier one.
    """
    if not isinstance(change, Mapping):
        return change
    result = dict(base) if isinstance(base, Mapping) else {}
    for key, value in change.items():
        result[key] = merge_configs(result.get(key), value)
    return result


def restore_types(value: Any, keys: tuple[str, ...] = ()) -> Any:
    """Return the values of `--config` with the types that they would have had in a file.

    Snakemake leaves every nested value as text. The schema restores the types of our own keys, so
    this is needed only for `null`, and where a user's function may take the value. `keys` is the
    path from the top of the config to `value`.
    """
    if isinstance(value, Mapping):
        return {key: restore_types(item, (*keys, key)) for key, item in value.items()}
    if isinstance(value, list):
        return [restore_types(item, keys) for item in value]
    if isinstance(value, str) and (value == "null" or _may_be_an_argument(keys)):
        return _parse_scalar(value)
    return value


def _may_be_an_argument(keys: tuple[str, ...]) -> bool:
    """Tell whether the path leads to a method's option or into a grid."""
    match keys:
        case ("methods", _, "model" | "label"):
            return False
        case ("methods", *_) | ("studies", _, "grid", *_):
            return True
        case _:
            return False


def _parse_scalar(text: str) -> Any:
    """Return the number, the truth value or the None that text spells, or else the text."""
    has_digit = any(character.isdigit() for character in text)  # so that "inf" stays a word
    if has_digit:
        for number_type in (int, float):
            try:
                return number_type(text)
            except ValueError:
                continue
    return YAML_WORDS.get(text.lower(), text)


def locate_error(error: InputError, paths: Sequence[str | Path]) -> InputError:
    """Return an error that gives each mistake's file and line, in the order of the files.

    Mistakes that are in no file, as those of `--config`, come last.
    """
    try:
        lines_by_file = [read_file(path).lines for path in paths]
    except InputError:
        return error

    located = []
    elsewhere = []
    for mistake in list_mistakes(error):
        place = _find_line(mistake, lines_by_file)
        if place:
            file, line = place
            located.append((place, f"{paths[file]}, line {line}: {mistake.message}"))
        else:
            elsewhere.append(mistake.message)
    located.sort(key=lambda pair: pair[0])
    return InputError(format_messages([*(message for _, message in located), *elsewhere]))


def _find_line(mistake: Mistake, lines_by_file: list[Lines]) -> tuple[int, int] | None:
    """Return the index of the file, and the line in it, at which a mistake is written.

    If no file holds the key, the nearest key above it is used. Of several files that hold it, the
    last is chosen, since its value is the one that counts.
    """
    keys = mistake.key.split(".")
    for depth in range(len(keys), 0, -1):
        key = ".".join(keys[:depth])
        without_index = re.sub(r"\.0(?=\.|$)", "", key)  # a lone item need not be in a list
        for file, lines in reversed(list(enumerate(lines_by_file))):
            for spelling in (key, without_index):
                if spelling in lines:
                    return file, lines[spelling]
    return None


def check_command_line(arguments: Sequence[str]) -> None:
    """Refuse, in words, a --configfile on which Snakemake would stop with a traceback."""
    for path in _find_config_files(arguments):
        text, encoding = _decode(path)
        if encoding != "UTF-8":
            raise InputError(
                f"{path}, line {_first_line_beyond_ascii(text)}: the file is in {encoding}. "
                "Save it as UTF-8 for Snakemake."
            )
        read_file(path)


def _find_config_files(arguments: Sequence[str]) -> Iterator[Path]:
    """Yield the existing files that follow --configfile on Snakemake's command line."""
    follows_the_flag = False
    for argument in arguments:
        value = argument
        if argument.startswith("-"):
            flag, _, value = argument.partition("=")
            follows_the_flag = flag in ("--configfile", "--configfiles")
        if follows_the_flag and value and Path(value).is_file():
            yield Path(value)


def _first_line_beyond_ascii(text: str) -> int:
    """Return the number of the first line that is not all ASCII, or 1 if there is none."""
    for number, line in enumerate(text.splitlines(), start=1):
        if not line.isascii():
            return number
    return 1


# Users' Snakefiles from hstobit 0.2 import these two names, and `read_files`.
merged = merge_configs
typed = restore_types

if __name__ == "__main__":
    try:
        check_command_line(sys.argv[1:])
    except InputError as error:
        sys.exit(f"hstobit: {error}")
