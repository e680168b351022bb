"""Config files as people save them, and `--config` values as Snakemake hands them over.

Snakemake reads a --configfile before any of our code runs, so `./run` has this module check those files first.
"""

import codecs
import sys
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

import yaml

from hstobit.errors import InputError

Lines = dict[str, int]  # of each key, by its dotted path


def _decode(path: Path) -> tuple[str, str]:
    try:
        content = path.read_bytes()
    except OSError as error:
        raise InputError(f"{path} cannot be read: {error.strerror}. Check the path.") from None
    if content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return content.decode("utf-16", errors="replace"), "UTF-16"
    try:
        return content.decode("utf-8-sig"), "UTF-8"
    except UnicodeError:
        return content.decode("cp1252", errors="replace"), "Windows-1252"


def read_file(path: str | Path) -> tuple[dict[str, Any], Lines]:
    text, lines = _decode(Path(path))[0], dict[str, int]()
    if str(path).endswith(".json"):
        text = text.replace("\t", " ")
    try:
        for key, line in _keys(yaml.compose(text, Loader=yaml.SafeLoader), "", path):
            lines.setdefault(key, line)
        config = yaml.safe_load(text)
    except yaml.YAMLError as error:
        number = mark.line + 1 if (mark := getattr(error, "problem_mark", None)) else 1
        has_tab = "\t" in "".join(text.splitlines()[number - 1 : number])
        cause = (
            "YAML takes no tabs; indent with spaces"
            if has_tab
            else getattr(error, "problem", None) or error
        )
        mend = (
            ""
            if has_tab
            else " Check the indentation and the brackets, and put text with : or , in quotation marks."
        )
        raise InputError(f"{path}, line {number}: {cause}.{mend}") from None
    if not isinstance(config, dict):
        raise InputError(f"{path} must hold keys with their values, such as `replicates: 10`.")
    if config.get("__use_yte__"):  # Snakemake's template language
        import yte

        return yte.process_yaml(text, require_use_yte=True), {}
    return config, lines


def _keys(node: yaml.Node | None, prefix: str, path: str | Path) -> Iterator[tuple[str, int]]:
    """YAML readers keep the last of two equal keys and say nothing, and read a name such as `no` as false."""
    if isinstance(node, yaml.SequenceNode):
        for item in node.value:
            yield from _keys(item, prefix, path)
    seen: Lines = {}
    for key, value in node.value if isinstance(node, yaml.MappingNode) else ():
        name, line = str(key.value), key.start_mark.line + 1
        if name in seen:
            raise InputError(
                f"{path}: duplicate key {name!r}, on lines {seen[name]} and {line}. Remove or rename one."
            )
        if prefix in ("methods.", "metrics.", "studies.") and not key.tag.endswith(
            (":str", ":merge")
        ):
            raise InputError(
                f'{path}, line {line}: YAML does not read the name {name} as text. Write "{name}" wherever it is used.'
            )
        seen[name] = line
        yield prefix + name, line
        yield from _keys(value, f"{prefix}{name}.", path)


def merged(base: Any, change: Any) -> Any:
    """As Snakemake merges: maps key by key, and anything else by replacement."""
    if not isinstance(change, Mapping):
        return change
    base = dict(base) if isinstance(base, Mapping) else {}
    return base | {key: merged(base.get(key), value) for key, value in change.items()}


def typed(value: Any, keys: tuple[str, ...] = ()) -> Any:
    """`--config` leaves nested values as text. The schema restores ours; this restores those of a user's functions."""
    if isinstance(value, Mapping):
        return {key: typed(item, (*keys, key)) for key, item in value.items()}
    if isinstance(value, list):
        return [typed(item, keys) for item in value]
    if not isinstance(value, str):
        return value
    is_option = keys[:1] == ("methods",) and keys[2:] not in (("model",), ("label",))
    if is_option or (keys[:1], keys[2:3]) == (("studies",), ("grid",)) or value == "null":
        for number in (int, float) if any(map(str.isdigit, value)) else ():
            try:
                return number(value)
            except ValueError:
                continue
        return {"true": True, "false": False, "null": None, "~": None}.get(value.lower(), value)
    return value


def read_files(paths: Sequence[str | Path]) -> dict[str, Any]:
    """Plainly merged, as folders from hstobit 0.2 ask for them."""
    config: dict[str, Any] = {}
    for path in paths:
        config = merged(config, read_file(path)[0])
    return config


def located(error: InputError, paths: Sequence[str | Path]) -> InputError:
    """An error about `a.b.c: ...`, with the file and line of that key, or of the nearest one above it."""
    place, _, rest = str(error).partition(": ")
    keys, files = place.split(".") if place != "config" else [], []
    if rest.startswith("unknown key '"):
        keys.append(rest.split("'")[1])
    try:
        files = [(path, read_file(path)[1]) for path in reversed(paths)]
    except InputError:
        return error
    for depth in range(len(keys), 0, -1):
        for path, lines in files:
            if line := lines.get(".".join(keys[:depth])):
                return InputError(f"{path}, line {line}: {error}")
    return error


def check_command_line(arguments: Sequence[str]) -> None:
    """Refuse, in words, a --configfile on which Snakemake would stop with a traceback."""
    listing = False
    for argument in arguments:
        flag, _, value = argument.partition("=")
        if argument.startswith("-"):
            listing, argument = flag in ("--configfile", "--configfiles"), value
        if listing and argument and (path := Path(argument)).is_file():
            text, encoding = _decode(path)
            if encoding != "UTF-8":
                line = next(
                    (k for k, row in enumerate(text.splitlines(), 1) if not row.isascii()), 1
                )
                raise InputError(
                    f"{path}, line {line}: the file is in {encoding}. Save it as UTF-8 for Snakemake."
                )
            read_file(path)


if __name__ == "__main__":
    try:
        check_command_line(sys.argv[1:])
    except InputError as error:
        sys.exit(f"hstobit: {error}")
