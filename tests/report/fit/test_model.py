"""A fit's page states the model that was fitted, and cites only what that used."""

import re
from dataclasses import replace

import numpy as np
import pytest

from hstobit import AdaptiveTobit, HorseshoeTobit, LassoTobitCV, ScadTobit, SpikeSlabTobit, Tobit
from hstobit.report.fit import methods, model
from hstobit.report.fit.priors import tabulate_prior
from tests.report.fit.made_up import FEW_DRAWS, make_checks, make_trial

pytestmark = pytest.mark.filterwarnings("ignore:The chains have not mixed")

ALWAYS_CITED = {"Tobin", "Dunn", "The"}  # the last is the software


@pytest.mark.parametrize(
    ("estimator", "authors"),
    [
        (Tobit(), set()),
        (LassoTobitCV(cv=2, random_state=0), {"Jacobson"}),
        (ScadTobit(), {"Fan", "Jacobson"}),
        (AdaptiveTobit(**FEW_DRAWS), {"Vehtari"}),
        (SpikeSlabTobit(**FEW_DRAWS), {"Mitchell", "Vehtari"}),
        (HorseshoeTobit(**FEW_DRAWS), {"Carvalho", "Mai", "Vehtari"}),
        (HorseshoeTobit(slab_scale=2, **FEW_DRAWS), {"Carvalho", "Mai", "Nishimura", "Vehtari"}),
    ],
)
def test_a_fit_cites_what_it_used(analyse, estimator, authors):
    references = methods.list_references(methods.write_methods(analyse(make_trial(), estimator)))
    assert {re.match(r"\w+", work)[0] for work in references} == authors | ALWAYS_CITED


def read_prior(analysis):
    return dict(tabulate_prior(analysis).blocks[0][1])


def test_the_adaptive_prior_counts_rows_by_their_weights(analyse):
    prior = read_prior(analyse(make_trial().assign(w=2), AdaptiveTobit(**FEW_DRAWS), weights="w"))
    assert prior["s₀"].endswith("between 0 and 1/√5")
    assert prior["s₁, s₂, s₃"].endswith("between 1/√400 and 1")


def test_the_spike_and_slab_counts_only_its_shrunk_terms(analyse):
    prior = read_prior(analyse(make_trial(), SpikeSlabTobit(unshrunk=["dose"], **FEW_DRAWS)))
    assert prior["θ"] == "Beta(1, 4)"
    assert prior["βⱼ for dose"] == "N(0, 100²)"


def test_a_fixed_df_has_no_prior(analyse):
    analysis = analyse(make_trial(), AdaptiveTobit(df=4, **FEW_DRAWS))
    assert "ν" not in read_prior(analysis)
    assert "ν = 4 degrees" in model.describe_likelihood(analysis)


def test_the_power_is_stated(analyse):
    analysis = analyse(make_trial(), HorseshoeTobit(power=0.9, **FEW_DRAWS))
    assert "likelihood^0.9 × prior" in model.describe_fitting(analysis)[1]


def test_the_worst_r_hat_may_be_that_of_the_priors_scale(analyse):
    analysis = analyse(make_trial(), HorseshoeTobit(**FEW_DRAWS))
    analysis.model.draws_["tau"][0] += 1000
    assert float(re.search(r"R-hat was ([\d.]+),", model.describe_mixing(analysis))[1]) > 1.5


@pytest.mark.parametrize(
    ("estimator", "mean"), [(Tobit(), "b + xᵢᵀβ"), (HorseshoeTobit(**FEW_DRAWS), "b + xᵢᵀβ + uᵢ")]
)
def test_only_a_sampler_gives_groups_an_effect(analyse, estimator, mean):
    analysis = analyse(make_trial().assign(ward=np.arange(200) // 10), estimator, group="ward")
    assert model.write_formula(analysis)[0].startswith(f"y*ᵢ = {mean} + σεᵢ")


@pytest.mark.parametrize(
    ("column", "reading", "errors"),
    [
        (2, {"weights": "extra"}, "standard errors from the observed information"),
        (1.5, {"weights": "extra"}, "on robust (sandwich) standard errors"),
        (np.arange(200) // 10, {"group": "extra"}, "errors for the 20 groups (by extra)"),
    ],
)
def test_the_standard_errors_are_named(analyse, column, reading, errors):
    assert errors in methods.write_methods(analyse(make_trial().assign(extra=column), **reading))


def test_a_scale_that_varies_is_stated(analyse):
    analysis = analyse(make_trial(), Tobit(scale_columns=["site[west]"]))
    assert "log σᵢ = log σ + zᵢᵀη" in model.write_formula(analysis)
    assert "scale was linear in site[west]." in methods.write_methods(analysis)


def test_the_methods_admit_a_doubt_and_claim_no_check_that_was_not_made(analyse):
    analysis = replace(analyse(make_trial()), checks=make_checks(spread=("dose",)))
    paragraph = methods.write_methods(analysis)
    assert "raised doubts about unequal spread." in paragraph
    assert "mixing" not in paragraph
