"""Whatever changes a method's numbers refits it, and what is plainly separate does not."""

import functools
import os
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

from hstobit.cli import main
from hstobit.core.source import PACKAGE
from hstobit.study.reads import r_packages
from hstobit.study.reads.code import python_digests, whole_digest
from hstobit.study.store.batches import read_header
from tests.study.methods import needs_r

pytestmark = pytest.mark.thorough
ABSENT = "absent"


def method(value, top=""):
    return f"{top}\ndef fit(X, bounds, rng, name='two'):\n    return [{value}] * 5\n"


def in_worker(call, module="multiprocessing"):
    return {
        "own.py": method(call, f"import {module}, work"),
        "work.py": "def read(): return int(open('k').read())",
        "k": "<1|2>",
    }


REGISTRY = "TABLE = {}\ndef register(f):\n    TABLE['k'] = f\n"
PYTHON = {  # the files, in one of which <1|2> is first 1 and then 2, as each coefficient must be
    "an imported decorator": {
        "own.py": method("registry.TABLE['k']()", "import registry, extra"),
        "registry.py": REGISTRY,
        "extra.py": "from registry import register\n@register\ndef f(): return <1|2>\n",
    },
    "singledispatch": {
        "own.py": method("base.f(0)", "import base, extra"),
        "base.py": "import functools\n@functools.singledispatch\ndef f(x): return 1\n",
        "extra.py": "import base\n@base.f.register\ndef _(x: <str|int>): return 2\n",
    },
    "a submodule": {
        "own.py": method("pkg.K", "import pkg.priors"),
        "pkg/__init__.py": "",
        "pkg/priors.py": "import pkg\npkg.K = <1|2>\n",
    },
    "an assigned call": {
        "own.py": method("helpers.K", "import helpers\nold = helpers.configure(<1|2>)"),
        "helpers.py": "def configure(k):\n    global K\n    K = k\n",
    },
    "a subclass": {
        "own.py": method(
            "Base.last.k",
            "class Base:\n    def __init_subclass__(cls): Base.last = cls\n"
            "class Child(Base):\n    k = <1|2>",
        )
    },
    "a module by name": {
        "own.py": method("importlib.import_module(name).K", "import importlib"),
        "two.py": "K = <1|2>",
    },
    "a metric by name": {
        "own.py": method(
            "getattr(sys.modules[__name__], 'sc' + 'ore')(0, 0)",
            "import sys\ndef score(fit, data): return <1|2>",
        )
    },
    "a metric that is called": {
        "own.py": method("score(0, 0)", "def score(fit, data): return <1|2>")
    },
    "a constant that a metric shares": {
        "own.py": method("K", "K = <1|2>\ndef score(fit, data): return K")
    },
    "order": {
        "own.py": method("K[0]", "K = []\n<K.append(1)\nK.append(2)|K.append(2)\nK.append(1)>")
    },
    "place": {"own.py": method("N", "import a, b\nN = <1|2>"), "a.py": "N = 1", "b.py": "N = 2"},
    "settings": {"own.py": method("json.load(open('k.json'))", "import json"), "k.json": "<1|2>"},
    "an array at import": {
        "own.py": method("K", "import numpy\nK = numpy.loadtxt('k.txt')"),
        "k.txt": "<1|2>",
    },
    "an optional file": {
        "own.py": method(
            "int(k.read_text()) if k.exists() else 1", "import pathlib\nk = pathlib.Path('k')"
        ),
        "k": "<absent|2>",
    },
    "an optional module": {
        "own.py": method("K", "try:\n    from fast import K\nexcept ImportError:\n    K = 1"),
        "fast.py": "<absent|K = 2>",
    },
    "a folder's listing": {
        "own.py": method("len(glob.glob('d/*'))", "import glob"),
        "d/a": "",
        "d/b": "<absent|x>",
    },
    "a program's script": {
        "own.py": method("int(subprocess.check_output(['sh', 'k.sh']))", "import subprocess"),
        "k.sh": "echo <1|2>",
    },
    "a script in another folder": {
        "own.py": method(
            "int(subprocess.check_output(['sh', 'k.sh'], cwd='r'))", "import subprocess"
        ),
        "r/k.sh": "echo <1|2>",
    },
    "a script after cd": {
        "own.py": method("int(os.popen('cd r && sh k.sh').read())", "import os"),
        "r/k.sh": "echo <1|2>",
    },
    "a file after an equals sign": {
        "own.py": method(
            "int(subprocess.check_output(['sh', 'k.sh', '--prior=a b.txt']))", "import subprocess"
        ),
        "k.sh": 'cat "${1#*=}"',
        "a b.txt": "<1|2>",
    },
    "a script's main block": {
        "own.py": method(
            "int(subprocess.check_output([sys.executable, 'tool.py']))", "import subprocess, sys"
        ),
        "tool.py": "if __name__ == '__main__':\n    print(<1|2>)\n",
    },
    "a forked worker's file": in_worker(
        "multiprocessing.get_context('fork').Pool(1).apply(work.read)"
    ),
    "a spawned worker's file": in_worker(
        "multiprocessing.get_context('spawn').Pool(1).apply(work.read)"
    ),
    "a joblib worker's file": in_worker(
        "joblib.Parallel(2)([joblib.delayed(work.read)()])[0]", "joblib"
    ),
    "a docstring that is read": {"own.py": method("len(f.__doc__)", "def f():\n    '<a|ab>'")},
}


def r_method(value, top=""):
    return f"{top}\nfit <- function(X, lower, upper) rep({value}, 5)\n"


R = {
    "a built path": {
        "own.R": r_method("K", 'source(file.path("R", "helpers.R"))'),
        "R/helpers.R": "K <- <1|2>",
    },
    "a listing": {
        "own.R": r_method(
            "K", 'for (f in list.files("R", full.names = TRUE)) sys.source(f, globalenv())'
        ),
        "R/a.R": "K <- 1",
        "R/b.R": "<absent|K = 2>",
    },
    "a file after an equals sign": {
        "own.R": r_method('as.numeric(system2("sh", c("k.sh", "--prior=k.txt"), stdout = TRUE))'),
        "k.sh": 'cat "${1#*=}"',
        "k.txt": "<1|2>\n",
    },
    "a script after cd": {
        "own.R": r_method('as.numeric(system("cd r && sh k.sh", intern = TRUE))'),
        "r/k.sh": "echo <1|2>",
    },
    "a table in the fit": {"own.R": r_method('read.csv("k.csv")$k'), "k.csv": "k\n<1|2>\n"},
    "an optional file": {
        "own.R": r_method('if (file.exists("k")) scan("k", quiet = TRUE) else 1'),
        "k": "<absent|2>",
    },
}


def put(lab, files, version):
    for name, text in files.items():
        head, bar, tail = text.partition("|")
        (start, _, first), (second, _, end) = head.rpartition("<"), tail.partition(">")
        text = start + (first, second)[version] + end if bar else text
        Path(name).unlink(missing_ok=True) if text == ABSENT else lab.write(name, text)


def coefficient(lab):
    made = lab.run().made
    return len(made), lab.opened().estimates()["estimate"].unique().tolist()


@pytest.mark.parametrize(
    "files",
    [pytest.param(files, id=name) for name, files in PYTHON.items()]
    + [pytest.param(files, id=f"R, {name}", marks=needs_r) for name, files in R.items()],
)
def test_an_edit_refits_and_going_back_is_free(lab, files):
    lab.own("", entry := next(iter(files)))
    lab.raw |= {
        "replicates": 1,
        "metrics": {"score": "own.py:score"} if "def score" in files[entry] else {},
    }
    put(lab, files, 0)
    assert coefficient(lab) == (1, [1])
    put(lab, files, 1)
    assert coefficient(lab) == (1, [2])
    put(lab, files, 0)
    for name in [name for name in files if name.endswith((".py", ".R")) and Path(name).exists()]:
        lab.write(name, "# a comment\n\n" * ("__doc__" not in files[name]) + Path(name).read_text())
    assert coefficient(lab) == (0, [1])


def test_other_methods_generators_and_metrics_in_the_file_are_separate(lab):
    lab.own(source := method("helper()", "def helper(): return 1"))
    lab.run()
    added = """
import numpy as np
SIZE = 2
def draw(rng, n): return rng.random((n, SIZE))
def generate(rng, n, n_test):
    return {"X": draw(rng, n), "lower": np.ones(n) * n_test, "upper": np.ones(n) * n_test}
def other(X, bounds, rng): return np.zeros(X.shape[1]) + bounds[0][0]
def score(fit, data): return helper()
"""
    lab.write("own.py", source + added)
    lab.raw["metrics"], lab.raw["methods"]["other"] = (
        {"score": "own.py:score"},
        {"model": "own.py:other"},
    )
    lab.raw["studies"]["b"] = {
        "generator": "own.py:generate",
        "grid": {"n": 9, "n_test": 4},
        "methods": ["other"],
    }
    assert {name for name, _, _ in lab.run().made} == {"other"}
    assert set(lab.opened().estimates("b")["estimate"]) == {
        4
    }  # the generator named n_test, and got it
    lab.write("own.py", source + added.replace("return helper()", "return 7"))
    run = lab.run()
    assert run.made == [] and (run.fits["score"] == 7).all()


def test_a_metrics_own_files_redo_the_scores(lab):
    lab.study["methods"], lab.raw["metrics"] = ["ols"], {"score": "m.py:score"}
    lab.write("m.py", "def score(fit, data): return float(open('k').read())")
    for value in (1, 2):
        lab.write("k", str(value))
        run = lab.run()
        assert (run.fits["score"] == value).all() and bool(run.made) == (value == 1)


def test_a_methods_own_files_are_no_inputs(lab):
    top = "import subprocess, tempfile, pathlib"
    lab.own(
        f"""{top}
def fit(X, bounds, rng):
    count = pathlib.Path("count")
    count.write_text(str(int(count.read_text()) + 1 if count.exists() else 1))
    with tempfile.TemporaryDirectory() as folder:
        subprocess.run(f"echo 1 > {{folder}}/out", shell=True)
        return [float(open(f"{{folder}}/out").read())] * 5
"""
    )
    assert [coefficient(lab) for _ in range(2)] == [(4, [1]), (0, [1])]


def test_a_file_that_a_program_rewrites_is_a_doubt(lab):
    lab.own(method("os.system(f'echo {X[0, 0]} > out') + float(open('out').read())", "import os"))
    assert [len(lab.run().made) for _ in range(2)] == [4, 4]
    assert "out changed while own was using it" in lab.notices()


def test_a_crash_is_mended_in_a_file_that_only_the_fit_loaded(lab):
    lab.own(method("__import__('lazy').k()"))
    lab.write(
        "lazy.py",
        "import faulthandler, os\ndef k(): faulthandler.disable(); os.kill(os.getpid(), 11)",
    )
    assert lab.run().fits["status"].str.startswith("Crash").all()
    lab.write("lazy.py", "def k(): return 1")
    assert coefficient(lab) == (4, [1])


def test_values_that_print_alike_are_different_scenarios(lab):
    lab.write(
        "g.py",
        "def g(rng, n, k):\n    y = rng.random(n)\n"
        "    return dict(X=y[:, None] * len(repr(k)), lower=y, upper=y)",
    )
    for value, slope in ((1, 1), ("1", 1 / 3)):
        lab.study |= {"generator": "g.py:g", "grid": {"n": 20, "k": value}, "methods": ["ols"]}
        lab.run()
        np.testing.assert_allclose(lab.opened().estimates()["estimate"], slope)


def test_a_timeout_that_the_function_is_given_is_an_option(lab):
    for seconds in (50, 60):
        lab.own(
            "def fit(X, bounds, rng, timeout_seconds): return [timeout_seconds] * 5",
            timeout_seconds=seconds,
        )
        assert coefficient(lab) == (4, [seconds])


def test_a_package_counts_by_its_version_and_files(lab, monkeypatch, capsys):
    site = Path("site").resolve()

    def install(name, version, text):
        for earlier in site.glob(f"{name}-*.dist-info"):
            shutil.rmtree(earlier)
        lab.write(site / name / "__init__.py", text)
        lab.write(
            site / f"{name}-{version}.dist-info" / "METADATA", f"Name: {name}\nVersion: {version}\n"
        )
        lab.write(site / f"{name}-{version}.dist-info" / "RECORD", f"{name}/__init__.py,,\n")

    install("theirs", "1.0", "from beneath import K")
    install("beneath", "1.0", "K = 1")
    install("unused", "1.0", "")
    monkeypatch.setenv("PYTHONPATH", str(site))
    sys.path.append(str(site))
    lab.own(method("theirs.K", "import numpy, theirs"))
    assert coefficient(lab) == (4, [1]) and list(lab.opened().provenance["packages"]) == [
        "beneath",
        "theirs",
    ]
    install("unused", "2.0", "")
    assert coefficient(lab) == (0, [1])
    install("beneath", "1.0", "K = 2")  # reinstalled at the same version
    assert coefficient(lab) == (4, [2])
    install("theirs", "2.0", "from beneath import K")
    assert coefficient(lab) == (4, [2]) and lab.opened().provenance["packages"][
        "theirs"
    ].startswith("2.0 ")


@needs_r
def test_an_r_package_counts_wherever_it_is_installed(lab, monkeypatch):
    def install(library, version, value):
        fields = f"Package: theirs\nVersion: {version}\nTitle: T\nDescription: D.\nLicense: MIT\n"
        for name, text in {
            "DESCRIPTION": fields,
            "NAMESPACE": "export(K)\n",
            "R/k.R": f"K <- {value}\n",
        }.items():
            lab.write(f"theirs/{name}", text)
        command = [
            "R",
            "CMD",
            "INSTALL",
            "--no-test-load",
            "--no-byte-compile",
            "--no-help",
            "-l",
            library,
            "theirs",
        ]
        subprocess.run(command, check=True, capture_output=True)

    for name in ("first", "second"):
        Path(name).mkdir()
    monkeypatch.setenv("R_LIBS", os.pathsep.join(map(os.path.abspath, ("first", "second"))))
    monkeypatch.setattr(r_packages, "libraries", functools.cache(r_packages.libraries.__wrapped__))
    lab.own(r_method("theirs::K"), "own.R")
    install("second", "1.0", 1)
    assert [coefficient(lab) for _ in range(2)] == [(4, [1]), (0, [1])]
    install("first", "2.0", 2)  # the other copy is as it was
    assert coefficient(lab) == (4, [2]) and lab.opened().provenance["packages"][
        "R: theirs"
    ].startswith("2.0 ")


def test_plan_names_what_changed_and_the_store_lists_our_own_code(lab, capsys):
    lab.own(method("helpers.K", "import helpers"))
    lab.write("helpers.py", "K = 1")
    (batch,) = lab.run().batches
    assert {"study/data/simulate.py", "study/fit/attempt.py"} <= read_header(batch)["reads"][
        "states"
    ]["ours"].keys()
    lab.write("helpers.py", "K = 22")
    lab.save_config()
    assert (
        main(["plan"]) == 0
        and "own no longer apply. Changed since: 'helpers.py'." in capsys.readouterr().out
    )


@pytest.mark.parametrize(
    ("first", "second", "is_same"),
    [
        ("x <- c(1,\n  2) # c\n\n\ny", "x<-c(1, 2)\ny\n", True),
        ("x <- 1", "x < -1", False),
        ("x\n-1", "x -1", False),
        ("'a # b'", "'a # c'", False),
        ("'a\n\nb'", "'a\nb'", False),
    ],
)
def test_r_without_its_layout(first, second, is_same):
    assert (whole_digest(first.encode(), True) == whole_digest(second.encode(), True)) == is_same


def test_a_function_with_an_effect_is_never_separate():
    for head in ("@register\ndef score(k=1)", "def score(k=configure(1))"):
        first, second = (
            python_digests({"m": f"{head}: return {k}".encode()}, ["score"], [])[0] for k in (1, 2)
        )
        assert first != second


SCRIPT = """
import hashlib, pathlib, runpy, sys
code = runpy.run_path(sys.argv[1] + "/study/reads/code.py")
files = sorted(pathlib.Path(sys.argv[1], "report").glob("*.py"))
sources = {file.name: file.read_bytes() for file in files}
print(code["python_digests"](sources, ["write_study"], [])[0])
print(list(map(code["whole_digest"], sources.values())))
"""


def test_digests_are_the_same_under_every_python():
    found = [
        sys.executable,
        *filter(None, map(shutil.which, ("python3.11", "python3.12", "python3.13"))),
    ]
    runs = [
        subprocess.run([python, "-IB", "-c", SCRIPT, PACKAGE], capture_output=True, text=True)
        for python in found
    ]
    assert "writers.py" in runs[0].stdout
    if len({Path(run.args[0]).resolve().name for run in runs if run.returncode == 0}) < 2:
        pytest.skip("needs a second version of Python")
    assert len({run.stdout for run in runs if run.returncode == 0}) == 1
