"""Reading config files and `--config` values, and tracing a mistake to its line."""

import pytest

from hstobit.errors import InputError
from hstobit.study.launch import load_config
from hstobit.study.spec import reading
from hstobit.study.spec.config import parse_config
from hstobit.study.spec.reading import check_command_line, read_file, read_files, restore_types

TEXT = """\
methods:
  hs: {model: horseshoe, label: Müller}
studies:
  a:
    grid: {n: 9, p: 2, s: 1}
    methods: [hs]
"""


def test_duplicate_keys(tmp_path):
    (tmp_path / "c.yaml").write_text(
        "studies:\r\n  a: {grid: {n: 1}}\r\n  a: {}\r\n", encoding="utf-8-sig", newline=""
    )
    with pytest.raises(InputError, match="duplicate key 'a', on lines 2 and 3"):
        read_file(tmp_path / "c.yaml")


def test_command_line_values_regain_their_types():
    from snakemake.cli import parse_config as as_snakemake_does

    methods = (
        "methods={m: {model: 'examples.ridge:fit', label: 7, flag: false, penalty: 20,"
        " xs: [0.5, a]}, hs: {model: lasso, intercept: true}}"
    )
    studies = (
        "studies={a: {data: {path: README.md, log: false, response: 3}, methods: [m, hs],"
        " replicates: 4}}"
    )
    config = parse_config(restore_types(as_snakemake_does([methods, studies])))
    assert repr(config.methods["m"].options) == "{'flag': False, 'penalty': 20, 'xs': [0.5, 'a']}"
    assert config.methods["m"].label == "7"
    assert config.methods["hs"].options["intercept"] is True
    (only,) = config.studies["a"].scenarios
    assert only.values["log"] is False
    assert only.values["response"] == "3"
    assert config.studies["a"].counts[only.name] == 4


@pytest.mark.parametrize("name", ["merged", "read_files", "typed"])
def test_the_names_that_old_snakefiles_import_remain(name):
    assert callable(getattr(reading, name))


@pytest.mark.parametrize("encoding", ["cp1252", "utf-16", "utf-8-sig"])
def test_encodings(encoding, tmp_path):
    path = tmp_path / "c.yaml"
    path.write_text(TEXT, encoding=encoding, newline="\r\n")
    assert parse_config(read_files([path])).methods["hs"].label == "Müller"
    if encoding != "utf-8-sig":  # Snakemake would stop at it, with a traceback
        with pytest.raises(InputError, match="c.yaml, line 2: the file is in .* Save it as UTF-8"):
            check_command_line(["snakemake", "--cores", "2", f"--configfile={path}"])


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("    methods", "\tmethods", "line 6: YAML takes no tabs"),
        ("  hs:", "  no:", 'line 2: .* Write "no"'),
        ("s: 1}", "s: 1, power: 1}", "line 5: studies.a.grid.power: that is an option"),
        ("    methods", "    titel: x\n    methods", "line 6: studies.a: unknown key 'titel'"),
        ("[hs]", "[hs, scda]", "line 6: .* Did you mean 'scad'"),
        ("s: 1}", "s: 1:10}", "line 5: YAML reads 1:10 as one number"),
        ("[hs]", "[hs", "line 7: .* brackets"),
    ],
)
def test_a_mistake_is_located(old, new, message, tmp_path):
    path = tmp_path / "c.yaml"
    path.write_text(TEXT.replace(old, new), encoding="utf-8")
    with pytest.raises(InputError, match=f"c.yaml, {message}"):
        load_config([read_files([path])], [path])
