"""Compile LaTeX, for tests of the tables and the written design."""

import shutil
import subprocess

import pytest


def compiled(text, folder):
    """LaTeX's complaints about size."""
    if not shutil.which("pdflatex"):
        pytest.skip("needs pdflatex")
    (folder / "a.tex").write_text(
        rf"\documentclass{{article}}\begin{{document}}{text}\end{{document}}", "utf-8"
    )
    done = subprocess.run(
        ["pdflatex", "-halt-on-error", "-interaction=nonstopmode", "a"], cwd=folder, stdout=-1
    )
    assert done.returncode == 0, done.stdout[-2000:]
    return [
        line for line in done.stdout.splitlines() if b"Overfull" in line or b"too large" in line
    ]
