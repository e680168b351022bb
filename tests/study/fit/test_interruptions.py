"""A fit that is killed or runs out of memory is tried again."""

import pytest

from hstobit.errors import InputError
from tests.study.methods import body, needs_r

pytestmark = pytest.mark.thorough


SECOND_FIT = (
    "open('calls', 'a').write('x')\n    if os.path.getsize('calls') in {}: {}\n    return X[0]"
)


R_FIT = """fit <- function(X, lower, upper) {{
  cat("x", file = "calls", append = TRUE)
  if (file.size("calls") %in% c{}) {}
  X[1, ]
}}"""


@pytest.mark.parametrize(
    ("file", "event", "status"),
    [
        ("own.py", "raise MemoryError", "MemoryError: out of memory"),
        ("own.py", "os.kill(os.getpid(), 9)", "Killed: "),
        pytest.param(
            "own.R",
            "tools::pskill(Sys.getpid(), 9)",
            "Killed: R was ended from outside",
            marks=needs_r,
        ),
        pytest.param("own.R", "numeric(1e15)", "MemoryError: cannot allocate", marks=needs_r),
    ],
)
def test_the_machines_failure_is_retried_and_then_costs_one_fit(lab, file, event, status):
    calls = (1, 3, 4)  # the first fit fails once, and the second twice
    lab.own(
        R_FIT.format(calls, event)
        if file == "own.R"
        else body(SECOND_FIT.format(calls, event), "import os"),
        file,
    )
    assert [own[: len(status)] for own in lab.run().fits["status"]] == ["ok", status, "ok", "ok"]
    assert "own's means rest on 3 of 4 fits" in lab.notices()
    run = lab.run()
    assert run.made == [("own", 30, 1)] and (run.fits["status"] == "ok").all()
    assert lab.opened().estimates()["replicate"].nunique() == 4


def test_a_job_that_can_have_more_memory_asks_for_it(lab):
    lab.own(body("raise MemoryError"))
    lab.retries = 1
    with pytest.raises(InputError, match="run again with more memory"):
        lab.run()
    lab.attempt = 2
    assert lab.run().fits["status"].str.startswith("MemoryError").all()
