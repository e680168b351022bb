"""Where a study's tables and figures go. The workflow imports this on every run, so it stays light."""

from pathlib import Path

from hstobit.study.definitions import Method, Study

FORMATS = ("pdf", "png")


def has_pairs(study: Study) -> bool:
    return study.kind == "errors" and len(study.methods) > 1


def chain_stem(study: Study, method: Method, kind: str) -> str:
    """`trace` for the first method of the study `chains`; other studies and methods add their names."""
    prefix = "" if study.name == "chains" else f"{study.name}."
    return prefix + kind + ("" if method == study.methods[0] else f".{method.name}")


def figure_files(results: Path, stem: str) -> list[str]:
    return [f"{results}/figures/{stem}.{suffix}" for suffix in FORMATS]


def study_outputs(results: Path, study: Study) -> dict[str, list[str]]:
    """The study's files, by role."""
    if study.kind == "chains":
        stems = [chain_stem(study, method, kind) for method in study.methods for kind in ("trace", "acf")]
        return {"figure": [file for stem in stems for file in figure_files(results, stem)]}
    outputs = {suffix: [f"{results}/tables/{study.name}.{suffix}"] for suffix in ("csv", "md", "tex")}
    outputs["figure"] = figure_files(results, study.name)
    if has_pairs(study):
        outputs["paired_csv"] = [f"{results}/tables/{study.name}.paired.csv"]
        outputs["paired_figure"] = figure_files(results, f"{study.name}.paired")
    return outputs
