"""The files of a study, and the page that shows them."""

import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from hstobit.report import writers
from hstobit.report.outputs import study_outputs
from hstobit.report.page import write_page
from tests.report.figures.made_up import words_of


@pytest.fixture
def drawn(lab, monkeypatch):
    """Keep each figure by its stem, and write an empty file in place of each image."""
    figures = {}

    def keep(figure, paths):
        figures[Path(paths[0]).stem] = figure
        for path in paths:
            lab.write(path, "")

    monkeypatch.setattr(writers, "save_figure", keep)
    lab.raw["methods"] = {}
    lab.study["methods"] = ["ols", "naive_lasso"]
    return figures


def write_study(lab):
    lab.run()
    writers.write_study(lab.config, lab.ran, lab.scores)


def page_of(lab):
    write_study(lab)
    write_page(lab.config.results, [lab.ran], [], None)
    return Path("results/report.html").read_text(encoding="utf-8")


@pytest.mark.parametrize("metric", ["l2_beta", "l2_y"])
@pytest.mark.thorough
def test_the_figures_are_those_listed_even_if_nothing_is_ranked(lab, drawn, metric):
    lab.study |= {"metrics": [metric], "figures": {"overview": {"kind": "box"}}}
    write_study(lab)
    outputs = study_outputs(Path("results"), lab.ran).values()
    listed = [path for paths in outputs for path in paths if "/figures/" in path]
    assert sorted(listed) == sorted(map(str, Path("results/figures").iterdir()))


def test_a_paired_figure_says_that_it_shows_differences(lab, drawn):
    lab.raw |= {"labels": {"l2_beta": "MSE", "ols": "Plain"}, "captions": False}
    write_study(lab)
    words = words_of(drawn["a.paired"])
    assert "Difference in MSE" in words
    assert "Each method minus Plain" in words


def test_a_lone_data_file_is_named_on_its_tick(lab, drawn):
    rows = np.random.default_rng(0).normal(size=(40, 3))
    pd.DataFrame(rows, columns=["y", "a", "b"]).to_csv("wells.csv", index=False)
    del lab.study["grid"]
    lab.study["data"] = {"path": "wells.csv", "response": "y", "censor_at": "median", "n_test": 10}
    write_study(lab)
    for figure in drawn.values():
        assert [text.get_text() for text in figure.axes[0].get_yticklabels()] == ["wells"]


@pytest.mark.parametrize("captions", [True, False])
@pytest.mark.thorough
def test_the_page_shows_a_caption_only_where_it_is_not_drawn(lab, drawn, captions):
    lab.raw["captions"] = captions
    page = page_of(lab)
    caption = Path("results/figures/a.txt").read_text(encoding="utf-8").strip()
    assert (f"<figcaption>{caption}</figcaption>" in page) is not captions


def test_the_page_has_the_labels_and_the_csv_the_names(lab, drawn):
    lab.raw["labels"] = {"l2_beta": "MSE"}
    assert "On MSE, " in page_of(lab)
    assert "MSE" not in Path("results/tables/a.csv").read_text(encoding="utf-8")


def test_the_page_needs_no_matplotlib():
    code = "import sys, hstobit.report.page; sys.exit('matplotlib' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0
