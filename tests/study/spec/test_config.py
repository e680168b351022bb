import copy
import math

import pytest
import yaml

from hstobit.errors import InputError
from hstobit.study.launch import checked_config
from hstobit.study.spec.config import parse_config
from hstobit.study.spec.reading import check_command_line, read_file, read_files, typed
from hstobit.study.spec.reference import reference_page
from tests.conftest import ROOT

BASE = {
    "methods": {"hs": {"model": "horseshoe"}, "lasso": {"model": "lasso"}},
    "studies": {"mine": {"grid": {"n": 80, "p": 100, "s": 10}, "methods": ["hs", "lasso"]}},
}


def changed(path, value):
    config = node = copy.deepcopy(BASE)
    *parents, last = path.replace("grid.", "studies.mine.grid.").split(".")
    for key in parents:
        node = node[key]
    node[last] = value
    return config


def scenario(**grid):
    grid = BASE["studies"]["mine"]["grid"] | grid
    (only,) = parse_config(changed("studies.mine.grid", grid)).studies["mine"].scenarios
    return only


def test_numbers_have_one_form_and_scenarios_one_name():
    assert scenario(n=[100.0, "1e2", 100], rho=[0, 0.0, "0e0"]).name == "n100_p100_s10_rho0_normal"
    assert scenario(noise=["t3", "t3.0"], signal="1e-3").name == "n80_p100_s10_rho0_t3,signal=0.001"
    assert scenario(n_test=30, pattern="halves", covariance="block").name == scenario().name
    assert (
        parse_config(changed("methods.hs.n_draws", "1e4")).methods["hs"].options["n_draws"]
        == 10_000
    )


@pytest.mark.parametrize(
    ("path", "value", "message"),
    [
        ("replicate", 3, "unknown key 'replicate'. Did you mean 'replicates'"),
        ("grid.rhoo", 0.5, r"studies.mine.grid: unknown key 'rhoo'. Did you mean 'rho'"),
        ("methods.hs.powr", 1, "methods.hs: unknown key 'powr'. Did you mean 'power'"),
        ("methods.hs.model", "horshoe", "Did you mean 'horseshoe'"),
        ("studies.mine.methods", ["laso"], "Did you mean 'lasso'"),
        ("run", ["mien"], "Did you mean 'mine'"),
        ("grid.noise", "gaussian", "grid.noise: 'gaussian' is not valid"),
        ("grid.noise", "t0", "grid.noise"),
        ("grid.s", [10, 101], "s = 101 exceeds p = 100"),
        ("grid.rho", [0, -1], "grid.rho: .* a number > -1 and < 1"),
        ("grid.rho", math.nan, "grid.rho"),
        ("grid.n", 80.5, "grid.n: .* an integer"),
        ("grid.n", [], "the list is empty"),
        ("grid.block_size", 5, "no effect"),
        ("methods.hs.power", 0, "methods.hs.power: .* > 0 and ≤ 1"),
        ("methods.hs", {"model": "horseshoe", "sigma": 1, "sigma2_prior": [1, 1]}, "keep one"),
        (
            "studies.mine.grid",
            {"n": 9, "p": 2, "s": 1, "limit": 0, "censored_fraction": 0.5},
            "keep one",
        ),
        ("studies.a/b", {}, "Try 'a_b'"),
        ("studies.a;b", {}, "Try 'a_b'"),
        ("studies.replication", {}, "clash"),
        ("studies.mine.data", {"path": "x"}, "either grid or data"),
        (
            "studies.mine.grid",
            {key: list(range(2, 102)) for key in "nps"},
            "1,000,000 scenarios .* max_scenarios",
        ),
        ("grid.n", 10**8, "limit of 200,000,000 cells. Raise max_cells"),
        ("replicates", 10**8, "max_fits"),
        ("methods.hs.model", "absent.py:fit", "absent.py cannot be loaded"),
        ("methods.hs.model", f"{ROOT}/examples/ridge.py:fitt", "Did you mean 'fit'"),
        ("methods.hs", {"model": "examples.ridge:fit", "penalt": 1}, "Did you mean 'penalty'"),
        ("methods.hs", {"model": "sklearn.linear_model:Ridge", "alpah": 1}, "Did you mean 'alpha'"),
        ("methods.hs.model", "absent.R:fit", "there is no file absent.R"),
        ("methods.hs.vary", {"power": [0.5, 2]}, "methods.hs.power: .* ≤ 1"),
        ("methods.hs.vary", {"power": []}, "the list is empty"),
        ("grid.power", [0.5, 1], r"option of a method.*vary: \{power: \[0.5, 1\]\}"),
        ("grid.p_over_n", 2, "p and p_over_n both set p"),
        ("grid.upper_limit", 2, "no effect without `censoring: both`"),
        ("studies.mine.methods", [False], "quotation marks"),
        ("studies.mine.metrics", ["l2_bta"], "Did you mean 'l2_beta'"),
        ("studies.mine.metrics", ["bias[x100]"], "no term 'x100'"),
        ("studies.mine.generator", "examples/follow_up.py:generate", "fails to bind"),
        ("studies.mine.generator", "follow_up", "write file.py:function"),
        ("studies.mine.replicates", {"metric": "l2_beta"}, "either relative_mcse or mcse"),
        ("studies.mine.replicates", {"metric": "l2_beta", "mcse": 1, "most": 5}, "raise most"),
        ("metrics", {"tpr": {"function": "a.py:f"}}, "has a column of that name"),
        ("metrics", {"m": {"function": "examples/follow_up.py:generate"}}, "fails to bind"),
        (
            "metrics",
            {"m": {"function": "examples/follow_up.py:max_error", "better": "low"}},
            "lower, higher or",
        ),
    ],
)
def test_refusals_name_the_key(path, value, message):
    with pytest.raises(InputError, match=message):
        checked_config([changed(path, value)], [])


def test_duplicate_keys(tmp_path):
    (tmp_path / "c.yaml").write_text(
        "studies:\r\n  a: {grid: {n: 1}}\r\n  a: {}\r\n", encoding="utf-8-sig", newline=""
    )
    with pytest.raises(InputError, match="duplicate key 'a', on lines 2 and 3"):
        read_file(tmp_path / "c.yaml")


@pytest.mark.parametrize(
    "example", sorted((ROOT / "examples").glob("*.yaml")), ids=lambda path: path.stem
)
def test_examples_are_valid(example, monkeypatch):
    from snakemake.utils import update_config

    monkeypatch.chdir(ROOT)
    config = yaml.safe_load((ROOT / "config.yaml").read_bytes())
    update_config(config, yaml.safe_load(example.read_bytes()))
    assert checked_config([config], []).results.as_posix() == f"results/{example.stem}"


def test_the_reference_page_is_current():
    assert (ROOT / "docs" / "config.md").read_text(encoding="utf-8") == reference_page() + "\n"


def test_vary_and_undeclared_models():
    raw = changed(
        "methods.hs.vary", {"power": [0.5, "1", 1.0], "sigma2_prior": [[1, 0.1]], "thin": [None, 3]}
    )
    raw["studies"]["mine"]["methods"] = ["hs", "scad"]
    *variants, scad = parse_config(raw).studies["mine"].methods
    assert [(m.options["power"], m.options.get("thin")) for m in variants] == [
        (0.5, None),
        (0.5, 3),
        (1, None),
        (1, 3),
    ]
    assert variants[1].name == "hs_power_0.5_sigma2_prior_1_0.1_thin_3" and {
        m.family for m in variants
    } == {"hs"}
    assert (scad.label, scad.options["steps"]) == ("SCAD", 3)


def test_command_line_values_regain_their_types():
    from snakemake.cli import parse_config as as_snakemake_does

    given = as_snakemake_does(
        [
            "methods={m: {model: 'examples.ridge:fit', label: 7, flag: false, penalty: 20, xs: [0.5, a]},"
            " hs: {model: lasso, intercept: true}}",
            "studies={a: {data: {path: README.md, log: false, response: 3}, methods: [m, hs], replicates: 4}}",
        ]
    )
    config = parse_config(typed(given))
    assert repr(config.methods["m"].options) == "{'flag': False, 'penalty': 20, 'xs': [0.5, 'a']}"
    assert (config.methods["m"].label, config.methods["hs"].options["intercept"]) == ("7", True)
    (only,) = config.studies["a"].scenarios
    assert (only.values["log"], only.values["response"], config.studies["a"].counts[only.name]) == (
        False,
        "3",
        4,
    )


TEXT = "methods:\n  hs: {model: horseshoe, label: Müller}\n"
TEXT += "studies:\n  a:\n    grid: {n: 9, p: 2, s: 1}\n    methods: [hs]\n"


@pytest.mark.parametrize("encoding", ["cp1252", "utf-16", "utf-8-sig"])
def test_encodings(encoding, tmp_path):
    (path := tmp_path / "c.yaml").write_text(TEXT, encoding=encoding, newline="\r\n")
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
        ("[hs]", "[hs", "line 7: .* brackets"),
    ],
)
def test_a_mistake_is_located(old, new, message, tmp_path):
    (path := tmp_path / "c.yaml").write_text(TEXT.replace(old, new), encoding="utf-8")
    with pytest.raises(InputError, match=f"c.yaml, {message}"):
        checked_config([read_files([path])], [path])


def test_a_broken_data_file_is_refused_at_the_start(tmp_path):
    (tmp_path / "d.csv").write_text("y,x\n1,2\n3,4\n0,oops\n2,7\n5,1\n")
    study = {
        "data": {"path": str(tmp_path / "d.csv"), "response": "y", "left": 0},
        "methods": ["lasso"],
    }
    with pytest.raises(InputError, match="studies.mine.data: Row 4, column 'x' holds 'oops'"):
        checked_config([changed("studies.mine", study)], [])


def test_a_figure_whose_values_never_occur_together_is_refused():
    grid = [{"n": 50, "p": 20, "s": 2}, {"n": 90, "p": 20, "s": 10}]
    study = {"grid": grid, "methods": ["lasso"], "figures": {"f": {"where": {"n": 50, "s": 10}}}}
    with pytest.raises(InputError, match="no scenario has all of those values together"):
        parse_config({"studies": {"a": study}})
