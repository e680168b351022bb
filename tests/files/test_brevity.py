"""Whatever the file, notes and advice take a few lines, and each suggestion works when pasted."""

import csv
import io
import re
import shlex

import numpy as np
import pytest

from hstobit.cli.arguments import attach_negative_values, build_parser
from hstobit.errors import InputError
from hstobit.files.dataset.reading import read_dataset
from hstobit.files.options import ReadOptions

LONGEST_MESSAGE = 900  # in characters
MOST_MESSAGES = 50
N = 45
NAMES = ["z", "it's", 'a "b", c', "-z", "$HOME; `a`", "two\nlines", "é" * 150, "question " * 300]
WORDS = ["lost", "-ve", "it's, lost", "two\nlines", "w" * 150, "word " * 300]
SUGGESTION = re.compile(
    r"--(?:exclude|categorical|missing) '[^']*'(?:\\''[^']*')*"
    r"|--(?:skip-rows|date-order|not-missing|missing) (?!and |with )[\w,-]+"
)
PARSER = build_parser()


def read_with(path, flags):
    """Return the data or None, and the messages, from reading a file under those flags."""
    words = ["fit", str(path), "--out", "-", "--response", "y", "--left", "0", *shlex.split(flags)]
    arguments = PARSER.parse_args(attach_negative_values(words))
    try:
        data = read_dataset(path, ReadOptions(**ReadOptions.select_fields(vars(arguments))))
    except InputError as error:
        return None, [str(error)]
    return data, [*data.report, *data.warnings]


def save_rows(folder, rows):
    text = io.StringIO()
    csv.writer(text).writerows(rows)
    path = folder / "data.csv"
    path.write_text(text.getvalue(), encoding="utf-8")
    return path


def assert_brief(messages):
    assert len(messages) <= MOST_MESSAGES
    assert max(map(len, messages)) <= LONGEST_MESSAGE, max(messages, key=len)


# Each gives the cell in row k of a column that draws advice, from an awkward word.
COLUMNS = {
    "identifiers": lambda k, word: f"{word}{k}",
    "a stray word": lambda k, word: word if k == 7 else k % 9,
    "units": lambda k, word: f"{k % 7} mg",
    "twin levels": lambda k, word: f"{'aA'[k % 2]}{k // 2 % 10}{word}",
    "NA": lambda k, word: ["EU", "NA", "US"][k % 3],
    "short dates": lambda k, word: f"{10 + k % 3}-{10 + k % 2}-12",
    "long dates": lambda k, word: f"{1 + k % 3}/5/2012",
    "versions": lambda k, word: f"1.{k % 3}.{k % 2}",
}


@pytest.mark.thorough
@pytest.mark.parametrize("kind", COLUMNS)
def test_advice_on_an_awkward_column_is_brief_and_works(tmp_path, kind):
    rng = np.random.default_rng(list(COLUMNS).index(kind))
    for name, word in zip(NAMES, rng.permutation(WORDS * 2).tolist(), strict=False):
        rows = [[k % 11, k % 5, COLUMNS[kind](k, word)] for k in range(N)]
        path = save_rows(tmp_path, [["y", "x", name], *rows])
        data, messages = read_with(path, "")
        assert data is None
        assert_brief(messages)
        suggestions = SUGGESTION.findall(messages[0])
        assert suggestions or "that text in full" in messages[0]
        for flags in suggestions:
            data, messages = read_with(path, flags)
            assert data is not None, (flags, messages)
            assert_brief(messages)


def make_sections(rng, label):
    """Return many sections of three samples, each followed by its total under that label."""
    rows = [["id", "y", "x"]]
    for section in range(rng.integers(20, 60)):
        samples = rng.integers(1, 50, (3, 2))
        rows += [[f"s{section}", *cells] for cells in samples.tolist()]
        rows.append([label.format(section), *samples.sum(axis=0).tolist()])
    return rows


@pytest.mark.parametrize("label", ["Total", "Subtotal", "Total s{}", "Total of group {}"])
@pytest.mark.parametrize("foot", [[], [["LOD", 0.1, 0.1]], [["A long note. " * 500]] * 40])
def test_advice_on_many_rows_is_brief_and_leaves_the_samples(tmp_path, label, foot):
    rows = make_sections(np.random.default_rng(len(label)), label)
    path = save_rows(tmp_path, rows + foot)
    data, messages = read_with(path, "--predictors x")
    assert_brief(messages)
    suggestions = [flags for flags in SUGGESTION.findall(" ".join(messages)) if "skip" in flags]
    for flags in reversed(suggestions):  # the first is for rows that are not data
        data, messages = read_with(path, f"--predictors x {flags}")
        assert data is not None, (flags, messages)
        assert_brief(messages)
    assert len(data.X) == 3 * (len(rows) - 1) // 4


def test_notes_on_a_thousand_columns_are_brief(tmp_path):
    kinds = [lambda k: "", lambda k: "ab"[k % 2], lambda k: f"1/{13 + k}/{65 + k}"]
    header = ["y", *(f"column {j}" for j in range(1000))]
    rows = [[k, *(kinds[j % 3](k) for j in range(1000))] for k in range(8)]
    data, messages = read_with(save_rows(tmp_path, [header, *rows]), "")
    assert len(data.predictors) == 666
    assert_brief(messages)


def test_one_warning_tells_of_a_code_in_many_columns(tmp_path):
    numbers = np.random.default_rng(0).uniform(1, 2, (N, 41)).round(2)
    numbers[np.arange(40), np.arange(1, 41)] = -999
    path = save_rows(tmp_path, [["y", *(f"x{k}" for k in range(40))], *numbers.tolist()])
    _, messages = read_with(path, "")
    (warning,) = [message for message in messages if "-999" in message]
    assert "and 34 more hold -999" in warning


@pytest.mark.parametrize(
    "flags",
    [
        f"--predictors {'q' * 2000}",
        f"--where site={'q' * 2000}",
        "--where well=7",
        " ".join(f"--where site={'s' * 40}{k}" for k in range(N)) + " --predictors x",
    ],
    ids=["name", "value", "spellings", "choices"],
)
def test_messages_on_columns_and_filters_are_brief(tmp_path, flags):
    rows = [[k % 7, k, f"{'s' * 40}{k}", "0" * k + "7", 1] for k in range(N)]
    path = save_rows(tmp_path, [["y", "x", "site", "well", "q" * 1999], *rows])
    assert_brief(read_with(path, flags)[1])
