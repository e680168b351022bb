"""An R function that upsets its process costs no other fit."""

import pytest

from tests.study.methods import needs_r

pytestmark = pytest.mark.thorough


@needs_r
@pytest.mark.parametrize(
    ("code", "status"),
    [
        ('sink(tempfile()); stop("midway")', "RError: midway"),
        ('sink(file(tempfile(), "w"), type = "message"); sink(tempfile())', "ok"),
        ("closeAllConnections()", "ok"),
        ('options(OutDec = ",", scipen = -5); loadNamespace("splines")', "ok"),
        (
            "rm(list = ls(globalenv()), envir = globalenv()); "
            'assign("paste", 1, globalenv()); setwd(tempdir())',
            "ok",
        ),
        ("return(factor(c(10, 20, 30, 40, 50)))", "RError: The function returned coef as a factor"),
        (
            "return(list(coef = data.frame(k = factor(1:5))))",
            "RError: The function returned coef as a factor",
        ),
        ('quit("no", 3)', "RError: R ended with status 3"),
    ],
)
def test_r_that_misbehaves(lab, code, status):
    lab.own(f"fit <- function(X, lower, upper) {{ {code}; X[1, ] }}", "own.R", timeout_seconds=60)
    lab.raw["replicates"] = 3
    assert [own[: len(status)] for own in lab.run().fits["status"]] == [status] * 3
