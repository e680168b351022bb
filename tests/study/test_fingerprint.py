import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from hstobit.source import PACKAGE
from hstobit.study.store.fingerprint import code_fingerprint

FILES = {
    "m.py": '''"""About."""
import tools.far
import patcher
from near import helper as help_
from stars import *
TABLE = {}
LIMIT = 3
def register(function):
    TABLE[function.__name__] = function
@register
def entered(): return 1
class Base:
    def go(self): return 2
class Model(Base):
    size = LIMIT
def fit(X, n: int = 5):
    """Docs."""
    from lazy import late
    other = f"{X:>{n}} of {n!r}"
    return help_(X) + tools.far.f(X) + late() + Model().go() + TABLE["entered"]() + starred() + other
def other(): return 4
if __name__ == "__main__":
    print(5)
''',
    "near.py": "def helper(X): return 10\ndef spare(): return 11\n",
    "tools/__init__.py": "",
    "tools/far.py": "from .deep import K\ndef f(X): return K\ndef g(): return 21\n",
    "tools/deep.py": "K = 20\n",
    "lazy.py": "def late(): return 30\n",
    "patcher.py": "import numpy\nnumpy.seterr(all='warn')\n",
    "stars.py": "def starred(): return 40\ndef unused(): return 41\n",
}
MATTERS = [
    "LIMIT = 3",
    "return 1\n",
    "return 2\n",
    "return 10",
    "K = 20",
    "return 30",
    "all='warn'",
    "return 40",
    "= 5",
]
DOES_NOT = ["About", "Docs", "n: int", "return 4\n", "print(5", "return 11", "return 21", "return 41"]


@pytest.mark.parametrize("text", MATTERS + DOES_NOT)
def test_only_code_that_is_reached_matters(lab, text):
    for name, source in FILES.items():
        lab.write(name, source)
    before = code_fingerprint(["m.py:fit"]).digest
    ((name, source),) = [(name, source) for name, source in FILES.items() if text in source]
    edit = {"n: int": "n: float", "all='warn'": "all='ignore'"}.get(
        text, text.strip() + "9" + "\n" * text.endswith("\n")
    )
    lab.write(name, "# a comment\n\n" + source.replace(text, edit).replace(" + ", "  +  "))
    assert (code_fingerprint(["m.py:fit"]).digest != before) == (text in MATTERS)


def test_each_method_rests_on_its_own_code():
    def files(function):
        return {
            path.relative_to(PACKAGE).parts[0] for path in code_fingerprint([f"hstobit.study.fit.{function}"]).files
        }

    assert "samplers" in files("sampled:horseshoe") and "solvers" not in files("sampled:horseshoe")
    assert "solvers" in files("optimised:lasso") and "samplers" not in files("optimised:lasso")
    reached = {path.stem for path in code_fingerprint(["hstobit.study.fit.sampled:horseshoe"]).files}
    assert reached >= {path.stem for path in (PACKAGE / "samplers").glob("*.py")}
    assert PACKAGE / "samplers" / "sweep.py" in code_fingerprint(["hstobit:HorseshoeTobit"]).files


SCRIPT = """
import hashlib
from hstobit.study.store.python_code import Reach
reach = Reach()
reach.add("m.py", "fit"), reach.add("hstobit.study.fit.attempt", "attempt"), reach.add("hstobit", "HorseshoeTobit")
print(len(reach.texts), hashlib.sha256(repr(sorted(reach.texts)).encode()).hexdigest())
"""


def test_it_is_the_same_under_every_python(lab):
    for name, source in FILES.items():
        lab.write(name, source)
    found = [sys.executable, *filter(None, map(shutil.which, ("python3.11", "python3.12", "python3.13")))]
    environment = {"PYTHONPATH": str(PACKAGE.parent), "PYTHONDONTWRITEBYTECODE": "1", "PATH": "/usr/bin:/bin"}
    runs = [subprocess.run([python, "-c", SCRIPT], env=environment, capture_output=True, text=True) for python in found]
    answers = [run.stdout for run in runs if run.returncode == 0]
    assert runs[0].returncode == 0 and int(answers[0].split()[0]) > 100
    if len({Path(run.args[0]).resolve().name for run in runs if run.returncode == 0}) < 2:
        pytest.skip("needs a second version of Python")
    assert len(set(answers)) == 1
