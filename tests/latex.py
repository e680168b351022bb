"""Compile LaTeX, for tests of the tables and the written design."""

import shutil
import subprocess

import pytest


def compile_latex(text, folder):
    """Compile the text as a plain article in that folder, and return LaTeX's complaints of size.

    The calling test fails if the text does not compile, and is skipped if there is no pdflatex.
    """
    if not shutil.which("pdflatex"):
        pytest.skip("needs pdflatex")
    document = rf"\documentclass{{article}}\begin{{document}}{text}\end{{document}}"
    (folder / "a.tex").write_text(document, "utf-8")
    command = ["pdflatex", "-halt-on-error", "-interaction=nonstopmode", "a"]
    process = subprocess.run(command, cwd=folder, stdout=subprocess.PIPE)
    assert process.returncode == 0, process.stdout[-2000:]
    log_lines = process.stdout.splitlines()
    return [line for line in log_lines if b"Overfull" in line or b"too large" in line]
