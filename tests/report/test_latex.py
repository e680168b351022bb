"""Any text compiles, and each formula in it is one piece of mathematics."""

import pytest

from hstobit.report.latex import escape, sections_as_latex
from hstobit.report.latex_table import as_latex
from tests.latex import compile_latex
from tests.report.made_up_tables import design_of, study_of, table_of

AWKWARD_LABELS = {
    "n": "Größe n₁ & 50% <a_b> #1 {x}",
    "rho": "相関 ρ̂ 😀",
    "normal": "[þ] «ą» Нормальный\n\nά",
    "t3": "*t₃ ~ $5 ^ \\",
    "horseshoe": "[Łódź] x²³₁ⁱ ‖β̃‖₁ ½ ﬁ",
    "lasso": "W" * 60,
    "l2_beta": "µg/m³ ≥ 5 °C ‰ €",
}


@pytest.mark.parametrize(
    ("formula", "latex"),
    [
        ("‖β̂ − β₀‖²/p", r"\|\hat{\beta} - \beta_{0}\|^{2}/p"),
        ("‖X(β̂ − β₀)‖²/n", r"\|X(\hat{\beta} - \beta_{0})\|^{2}/n"),
        ("y* = xᵀβ₀ + ε", r"y^{*} = x^{\top}\beta_{0} + \varepsilon"),
        ("exp(u/2 − 1/4)", r"\exp(u/2 - 1/4)"),
        ("N(0, 1)", "N(0, 1)"),
        ("ρ = -0.5", r"\rho = -0.5"),
        ("10 × ℓ₂(Y test)", r"10 \times \ell_2(Y_{\mathrm{test}})"),
    ],
)
def test_a_formula_is_whole(formula, latex):
    assert escape(f"So ({formula}), too.") == f"So (${{{latex}}}$), too."


@pytest.mark.parametrize(
    "text", ["A t3 fit, i.e. 0.95 (0.01)", "p.csv and own.py:fit", "it's 1e-05", "x0, n-fold"]
)
def test_prose_is_not_taken_for_a_formula(text):
    assert escape(text) == text


def test_accents_are_kept_and_a_missing_character_is_named():
    assert escape("né 中").startswith(r"n\'{e} {[}U+4E2D{]}")


def test_any_label_compiles_and_fits(tmp_path):
    dozen = study_of(2, 2, AWKWARD_LABELS)
    small = study_of(2, 2, AWKWARD_LABELS, grid={"n": [50, 80], "p": 9, "s": 2})
    tables = [as_latex(table_of(study), "a") for study in (dozen, small)]
    assert compile_latex(r"\clearpage".join(tables), tmp_path) == []


def test_any_label_compiles_in_the_design(tmp_path):
    study = study_of(2, 2, AWKWARD_LABELS | {"lasso": "Lasso"})
    assert compile_latex(sections_as_latex(design_of([study])), tmp_path) == []


def test_every_character_compiles(tmp_path):
    codes = [*range(0x500), *range(0x1D00, 0x2300)]
    lines = [escape(f"{chr(code)} a{chr(code)} β{chr(code)}{chr(code)}") for code in codes]
    assert compile_latex(r"\raggedright " + "\n\n".join(lines), tmp_path) == []
