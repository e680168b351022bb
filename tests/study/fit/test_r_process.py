"""An R function can be a method."""

import numpy as np
import pytest

from hstobit.errors import InputError
from tests.study.methods import needs_r

R_METHOD = """
source("helpers/shift.R")
fit <- function(X, lower, upper, scale = 1, labels = NULL, flag = TRUE) {
  cat("printed\\n")
  warning("careful")
  if (X[1, 1] > 1) stop("bad\\nluck")
  line <- lm(upper ~ X)
  list(coef = scale * coef(line)[-1] + SHIFT, intercept = coef(line)[1], draw = runif(1),
       pid = Sys.getpid(), selected = rep(flag, ncol(X)), open = mean(lower == -Inf),
       words = paste(labels, collapse = "+"))
}
"""


@needs_r
def test_an_r_function(lab):
    lab.write("helpers/shift.R", "SHIFT <- 0\n")
    lab.own(R_METHOD, "own.R", scale=1, labels=["a'", 'é"'], flag=False)
    lab.raw["replicates"] = 10
    lab.study["methods"] = ["own", "ols"]
    fits = lab.run().fits
    in_r = fits.query("method == 'own'").reset_index()
    in_python = fits.query("method == 'ols'").reset_index()
    ok = in_r["status"] == "ok"
    assert set(in_r["status"]) == {"ok", "RError: bad luck"}
    assert in_r["pid"].nunique() == 1
    np.testing.assert_allclose(
        in_r.loc[ok, ["l2_xbeta", "open"]], in_python.loc[ok, ["l2_xbeta", "censored"]]
    )
    assert set(in_r.loc[ok, "words"]) == {"a'+é\""}
    assert (in_r.loc[ok, "tpr"] == 0).all()
    assert in_r.loc[ok, "warnings"].str.startswith("careful").all()
    assert in_r["draw"].nunique() == ok.sum()

    # A change of layout refits nothing. One to a sourced file refits all, with the same seeds.
    lab.write("own.R", "# a comment\n\n" + R_METHOD.replace(" <- ", "<-"))
    assert lab.run().made == []
    lab.write("helpers/shift.R", "SHIFT <- 0.0 * 1\n")
    lab.raw["batch_seconds"] = 0.045
    run = lab.run()
    assert len(run.made) == 10
    assert run.fits["draw"].equals(fits["draw"])

    lab.raw["methods"]["own"]["sclae"] = 2
    with pytest.raises(InputError, match="does not take these options: unused argument"):
        lab.plan()
