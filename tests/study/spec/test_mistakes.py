"""A config's mistakes are reported together, each once, at its line and in the config's terms."""

import json
import re
from pathlib import Path

import pytest

from hstobit.errors import InputError
from hstobit.study.launch import check_study_files, load_config
from hstobit.study.spec.config import parse_config
from hstobit.study.spec.definitions import digest
from hstobit.study.spec.mistakes import MOST_SHOWN
from hstobit.study.spec.reading import read_file
from tests.study.spec.configs import config_with

USERS_CODE = """\
def fit(X, bounds, rng, penalty=1): ...
def metric(fit, data): ...
def generate(rng, n, rate=1):
    y = rng.standard_normal(n)
    return {"X": rng.standard_normal((n, 2)), "lower": y, "upper": y}
"""
SOUND = """\
seed: 1
replicates: 3
studies:
  a:
    methods: [hs, hs_power_0.5, mine, lasso]
    metrics: [l2_beta, worst]
    spread: sd
    plot_x: n
    grid:
      - {n: 20, p: 5, s: 1}
      - n: 30
        p: 6
        s: 2
        noise: t3
        covariance: block
        block_size: 2
    figures:
      f: {kind: box, x: n}
  b:
    generator: mine.py:generate
    methods: [ols]
    grid: {n: 40, rate: 2}
  c:
    methods: [mle]
    data:
      - {name: one, path: d.csv, response: y, left: 0}
      - {name: two, path: ./d.csv, response: y, left: 1}
methods:
  hs:
    model: horseshoe
    n_draws: 100
    vary: {power: [0.5, 1]}
  mine:
    model: mine.py:fit
    label: Mine
    penalty: 2
metrics:
  worst: {function: "mine.py:metric", better: lower}
"""
# Each is the text to replace, its replacement, and the start of the complaint.
INDEPENDENT_SLIPS = [
    ("seed: 1", "seed: -1", "-1 is not valid; it takes an integer ≥ 0."),
    ("replicates: 3", "replicate: 3", "unknown key 'replicate'"),
    ("mine, lasso]", "mine, laso]", "'laso' is not defined"),
    ("[l2_beta,", "[l2_bta,", "'l2_bta' is not defined"),
    ("spread: sd", "spread: se", "'se' is not valid"),
    ("n: 20,", "n: 20.5,", "20.5 is not valid; it takes an integer ≥ 2."),
    ("s: 2", "s: 7", "s = 7 exceeds p = 6"),
    ("noise: t3", "noise: t", "'t' is not valid"),
    ("covariance: block", "covariance: blocks", "'blocks' is not valid"),
    ("kind: box", "kind: boxplot", "'boxplot' is not valid"),
    ("rate: 2", "rat: 2", "unknown key 'rat', since generate has no such option"),
    ("y, left: 1", "z, left: 1", ""),
    ("n_draws: 100", "ndraws: 100", "unknown key 'ndraws'"),
    ("[0.5, 1]", "[0.5, 2]", "2 is not valid"),
    ("label: Mine", "label: 7", "7 is not valid; it takes text, so put it in quotation marks."),
    ("penalty: 2", "penalt: 2", "unknown key 'penalt', since fit has no such option"),
    ("py:metric", "py:metrc", "mine.py has no function 'metrc'"),
]
OTHER_SLIPS = [
    ("replicates: 3", "replicates: {metric: l2_beta}", "give either"),
    ("replicates: 3", "replicates: {metric: l2, mcse: 1}", "'l2' is not defined"),
    (
        "replicates: 3",
        "replicates: 1,000",
        "'1,000' is not valid; it takes an integer ≥ 1 or a map",
    ),
    ("studies:", "study:", "unknown key 'study'"),
    ("methods:\n  hs", "method:\n  hs", "unknown key 'method'"),
    ("metrics:\n  worst", "metric:\n  worst", "unknown key 'metric'"),
    ("[ols]", "ols", "'ols' is not valid; it takes a list, as in [ols]."),
    ("[ols]", "[ols, ols]", "'ols' is listed twice"),
    ("[ols]", "[]", "the list is empty"),
    ("[ols]", "[ols, null]", "null is not valid; it takes text."),
    ("    grid:\n", "    scenarios:\n", "unknown key 'scenarios'"),
    ("n: 20,", "N: 20,", "unknown key 'N'. Did you mean 'n'?"),
    ("n: 20, ", "", "the key 'n' is missing"),
    ("p: 5, ", "", "the key 'p' is missing"),
    ("s: 1}", "s: 1, methods: [[hs]]}", "['hs'] is not valid"),
    ("n: 30", "n: 30, 40", "'30, 40' is not valid"),
    ("covariance: block", "covarience: block", "unknown key 'covarience'"),
    ("generator: mine", "generater: mine", "unknown key 'generater'"),
    ("mine.py:generate", "mien.py:generate", "mien.py cannot be loaded: there is no such file"),
    ("mine.py:generate", "mine.py", "'mine.py' is not valid"),
    ("n: 40", "n: null", "the key 'n' is missing"),
    ("rate: 2", "on: 2", "YAML reads a key here as true"),
    ("left: 1", "left: None", "'None' is not valid; it takes a number or `none`."),
    ("left: 1", "left: 1, limits: {LOD: x}", "'x' is not valid; write the limit as a number."),
    ("./d.csv", "e.csv", "there is no file e.csv"),
    ("model: horseshoe", "model: horshoe", "'horshoe' is not defined"),
    ("n_draws: 100", "n_draws: [10, 20]", "[10, 20] is not valid; to try each"),
    ("n_draws: 100", "df: 1", "1 is not valid; it takes a number > 1 or `estimate` or `none`."),
    ("n_draws: 100", "sigma2_prior: [1]", "[1] is not valid; it takes a list of 2 numbers > 0."),
    ("{power: [0.5, 1]}", "[power]", "['power'] is not valid; write `vary:"),
    ("py:metric", "py:fit", "it is called as fit(fit, data), but is defined as fit(X, bounds,"),
    ("{function:", "{fun:", "unknown key 'fun'"),
    ("seed: 1", "labels: {n: [a]}", "['a'] is not valid; write the label as text"),
    ("seed: 1", "labels: {n: no}", "YAML reads words such as no"),
]


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    """Work in a folder that holds d.csv, and the user's code in mine.py."""
    rows = [f"{k % 7},{k % 5}" for k in range(40)]
    (tmp_path / "d.csv").write_text("\n".join(["y,x", *rows]))
    (tmp_path / "mine.py").write_text(USERS_CODE)
    monkeypatch.chdir(tmp_path)


def load(text, **options):
    Path("c.yaml").write_text(text, encoding="utf-8")
    return load_config([read_file("c.yaml").config], ["c.yaml"], **options)


def refusal_of(text, **options):
    """Return the lines of the message with which a config is refused."""
    with pytest.raises(InputError) as refusal:
        load(text, **options)
    return str(refusal.value).splitlines()


def line_of(text):
    return SOUND[: SOUND.index(text)].count("\n") + 1


@pytest.mark.parametrize(("old", "new", "complaint"), INDEPENDENT_SLIPS + OTHER_SLIPS)
def test_one_slip_gives_one_message_at_its_line(old, new, complaint):
    (message,) = refusal_of(SOUND.replace(old, new, 1))
    assert re.match(rf"c.yaml, line {line_of(old)}: [\w.]+: {re.escape(complaint)}", message)


@pytest.mark.parametrize("read_data", [True, False])
def test_independent_slips_are_reported_together_in_the_files_order(read_data):
    text = SOUND
    for old, new, _ in INDEPENDENT_SLIPS:
        text = text.replace(old, new, 1)
    _, *messages = refusal_of(text, read_data=read_data)
    lines = [int(re.search(r"line (\d+)", message)[1]) for message in messages]
    assert lines == [line_of(old) for old, _, _ in INDEPENDENT_SLIPS]


def test_mistakes_beyond_the_cap_are_counted():
    unknown_keys = "".join(f"q{k}: 1\n" for k in range(MOST_SHOWN + 3))
    lines = refusal_of(SOUND + unknown_keys)
    assert lines[MOST_SHOWN + 1 :] == ["Mend these to see the other 3."]


def test_a_broken_file_is_reported_once_with_its_own_line():
    Path("mine.py").write_text("\nundefined_name\n")
    (message,) = refusal_of(SOUND)
    assert message.endswith("(mine.py, line 2)")


def test_an_absent_file_is_left_to_the_later_check():
    config = load(SOUND.replace("d.csv", "made.csv"), read_data=False)
    with pytest.raises(InputError, match="(?s)line 26: .* no file made.csv.*line 27: "):
        check_study_files(config, config.studies.values(), ["c.yaml"])


def test_two_files_that_are_still_to_be_made_are_told_apart():
    files = [{"path": path, "response": "y"} for path in ("one.csv", "two.csv")]
    config = parse_config({"studies": {"a": {"data": files, "methods": ["ols"]}}})
    assert config.studies["a"].files == ["one.csv", "two.csv"]


def test_an_empty_list_of_data_leaves_the_grid():
    assert parse_config(config_with("studies.mine.data", [])).studies["mine"].is_simulated


def test_labels_and_their_keys_become_text():
    config = load(SOUND + "labels: {0.5: Half, 2.0: 2, true: Given, n: Size, p: null}")
    expected = {"0.5": "Half", "2.0": "2", "2": "2", "true": "Given", "n": "Size"}
    assert config.studies["a"].labels == expected


def test_labels_with_mixed_keys_survive_json():
    settings = load(SOUND + "labels: {0.5: Half, no: Never, n: Size}").settings
    assert digest(json.loads(json.dumps(settings))) == digest(settings)


def test_codes_may_mix_numbers_and_words():
    text = SOUND.replace("left: 1", "censored_codes: {1: left, U: none}")
    scenario = load(text, run_code=False).studies["c"].scenarios[1]
    assert scenario.values["censored_codes"] == {"1": "left", "U": "none"}
