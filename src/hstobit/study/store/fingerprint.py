"""Digests of all that a fit's numbers, or its scores, depend on. Stored files are named by them."""

import re
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any, NamedTuple

from hstobit.errors import InputError
from hstobit.study.spec.definitions import Method, Scenario, digest
from hstobit.study.spec.plugins import is_r, split_reference
from hstobit.study.spec.scenarios import source_of
from hstobit.study.store.python_code import Reach

DATA = ("hstobit.study.data.replicate:make_replicate",)
FITTING = ("hstobit.study.fit.attempt:attempt", "hstobit.study.fit.adapters:adapter")
R_TOKEN = re.compile(
    r"""[rR](["'])(-*)[(\[{].*?[)\]}]\2\1|"(?:\\.|[^"\\])*"|'(?:\\.|[^'\\])*'|`[^`]*`|%[^%\n]*%|#[^\n]*"""
    r"|[\w.]+|<<?-|->>?|[<>=!]=|&&|\|[|>]|:{2,3}|\S|\n",
    re.S,
)


class Fingerprint(NamedTuple):
    digest: str
    files: dict[Path, tuple[int, int]]

    def is_untouched(self) -> bool:
        """Whether no file that it rests on has been written since it was taken."""
        try:
            return all(((s := file.stat()).st_mtime_ns, s.st_size) == then for file, then in self.files.items())
        except OSError:
            return False


_TAKEN: dict[tuple[Any, ...], Fingerprint] = {}


def code_fingerprint(references: Iterable[str]) -> Fingerprint:
    references = tuple(references)
    if (known := _TAKEN.get((Path.cwd(), references))) and known.is_untouched():
        return known
    reach = Reach()
    for reference in references:
        place, name = split_reference(reference)
        try:
            _add_r(reach, Path(place)) if is_r(reference) else reach.add(place, name)
        except (OSError, SyntaxError) as error:
            raise InputError(f"{place} cannot be read: {error}. Mend it, and run the workflow again.") from None
    taken = _TAKEN[Path.cwd(), references] = Fingerprint(digest(sorted(reach.texts))[:12], reach.files)
    return taken


def _add_r(reach: Reach, file: Path) -> None:
    """The file's tokens without its comments, and those of each R file that it names, as `source()` does."""
    if file.resolve() in reach.files:
        return
    tokens = [found[0] for found in R_TOKEN.finditer(reach.read(file.resolve()).decode(errors="replace"))]
    text = " ".join(token for token in tokens if not token.startswith("#"))
    reach.texts.add(re.sub(r"(?<=[(\[{,\n]) \n", "", re.sub(r"\n( \n)+", "\n", text)).strip())
    for name in (token[1:-1] for token in tokens if re.fullmatch(r"""["'][^\n]+\.[rR]["']""", token)):
        for other in (Path(name), file.parent / name):
            if other.is_file():
                _add_r(reach, other)


def fit_fingerprint(seed: int, method: Method, scenario: Scenario) -> Fingerprint:
    """Of the seed, the method's name, options and code, and the source of the scenario's data."""
    references = [*FITTING, method.reference]
    if is_r(method.model):
        references += ["hstobit.study.fit.r_process:RFunction", f"{Path(__file__).parents[1] / 'fit' / 'serve.R'}:"]
    elif split_reference(method.model)[1][:1].isupper():  # by its name, a class
        references.append("hstobit.study.fit.regressors:adapt")
    fitting, data = code_fingerprint(references), code_fingerprint([*DATA, scenario.generator])
    identity = seed, method.name, method.model, method.options, fitting.digest, source_of(scenario), data.digest
    return Fingerprint(digest(identity)[:12], fitting.files | data.files)


def score_fingerprint(functions: Mapping[str, str]) -> Fingerprint:
    code = code_fingerprint(["hstobit.study.score.scoring:score_record", *functions.values()])
    return code._replace(digest=digest([functions, code.digest])[:12])
