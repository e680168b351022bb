"""What a file declares about its codes comes before what such codes usually mean."""

import numpy as np
import pytest

from hstobit.errors import InputError
from tests.files.dataset.made_up import about_y, paste_each, read_columns, sides_of
from tests.files.sample import LOW, Y, pick
from tests.files.tiny import INF

# A column's option, its labels for a censored and for an observed row, and the censored side.
UNDERSTOOD = [
    ("event_column", "Alive", "Dead", "right"),
    ("event_column", "No", "Yes", "right"),
    ("event_column", "0. Censored", "1. Event", "right"),
    ("event_column", "No relapse", "Relapse", "right"),
    ("event_column", "Progression-free", "Progressed", "right"),
    ("event_column", "Non-event", "Event", "right"),
    ("event_column", "Survived", "Died", "right"),
    ("censored_column", "Yes", "No", "left"),
    ("censored_column", "Censored", "Not censored", "left"),
    ("censored_column", "Below LOD", "Detected", "left"),
    ("censored_column", "<11", "=", "left"),
]
NOT_UNDERSTOOD = [
    ("event_column", "Lebend", "Verstorben", "right"),
    ("event_column", "Alive", "Killed in action", "right"),
    ("event_column", "Still in remission", "Died", "right"),
    ("censored_column", "Sous le seuil", "Mesuré", "left"),
    ("censored_column", "Alive", "Dead", "right"),
]
TIMES = np.random.default_rng(0).uniform(1, 99, len(Y))


def draw_labelled(case, seed):
    """Return a function that reads a column with randomly numbered labels, and the numbers."""
    option, censored_label, observed_label, side = case
    rng = np.random.default_rng(seed)
    pair = [(0.0, 1.0), (1.0, 2.0), rng.choice(9, 2, replace=False) - 1.0][seed % 3]
    censored, observed = map(float, pair[:: 1 if seed % 2 else -1])
    labels = {"f": {censored: censored_label, observed: observed_label}}

    def read(**options):
        return read_columns(
            about_y(**{option: "f"}, **options),
            labels,
            y=TIMES if side == "right" else Y,
            f=np.where(LOW, censored, observed),
        )

    return read, censored, observed


@pytest.mark.parametrize("case", UNDERSTOOD)
def test_labels_decide_however_their_codes_are_numbered(case):
    for seed in range(12):
        read, *_ = draw_labelled(case, seed)
        response = read()
        assert sides_of(response.bounds) == pick(LOW, case[-1], "none").tolist()
        assert not response.warnings


@pytest.mark.parametrize("case", NOT_UNDERSTOOD)
def test_other_labels_are_never_inverted_in_silence(case):
    for seed in range(12):
        read, *_ = draw_labelled(case, seed)
        try:
            response = read()
        except InputError as error:
            said = str(error)
        else:
            if sides_of(response.bounds) == pick(LOW, case[-1], "none").tolist():
                continue
            said = " ".join(response.warnings)
        assert case[1] in said or case[2] in said


@pytest.mark.parametrize("case", NOT_UNDERSTOOD)
def test_a_code_is_named_by_its_number_or_by_its_label(case):
    _, censored_label, _, side = case
    for seed in range(6):
        read, _, observed = draw_labelled(case, seed)
        response = read(censored_codes={censored_label.upper(): side, observed: "none"})
        assert sides_of(response.bounds) == pick(LOW, side, "none").tolist()
        assert not response.warnings


def test_labels_that_are_not_understood_need_no_option_beside_the_usual_numbers():
    labels = {"f": {0.0: "Lebend", 1.0: "Verstorben"}}
    response = read_columns(about_y(event_column="f"), labels, y=[1.0, 2.0], f=[0.0, 1.0])
    assert sides_of(response.bounds) == ["right", "none"]
    assert "0 (Lebend) is right-censored, 1 (Verstorben) is observed" in response.warnings[0]


def test_a_number_and_its_label_cannot_have_two_meanings():
    options = about_y(event_column="f", censored_codes={"1": "right", "Dead": "none"})
    with pytest.raises(InputError, match="'1' two meanings"):
        read_columns(options, {"f": {1.0: "Dead"}}, y=[1.0, 2.0], f=[0.0, 1.0])


def test_not_detected_stays_above_a_right_limit():
    options = about_y(censored_column="f", right=40)
    labels = {"f": {0.0: "Detected", 1.0: "Not detected"}}
    response = read_columns(options, labels, y=[30.0, 40.0], f=[0.0, 1.0])
    assert sides_of(response.bounds) == ["none", "right"]


@pytest.mark.parametrize(
    ("code", "label", "options", "bounds"),
    [
        (-1.0, "Below LOD", {"left": 0.5}, [-INF, 0.5]),
        (9999.0, "<0.5", {}, [-INF, 0.5]),
        (5.0, "5 or more", {}, [5, INF]),
        (7.0, "4-10 ", {"left": -INF}, [4, 10]),
        (40.0, "Not detected", {"right": 40}, [40, INF]),
        (-1.0, "Spuren", {"left": 0.5, "censored_codes": {"spuren": "left"}}, [-INF, 0.5]),
        (-1.0, "Spuren", {"left": 0.5, "censored_codes": {"-1": "left"}}, [-INF, 0.5]),
        (5.0, "5 or more", {"left": -INF, "censored_codes": {"5": "none"}}, [5, 5]),
        (5.0, "Very much", {"left": -INF}, [5, 5]),
        (-8.0, "Refused", {"left": -INF, "censored_codes": {"refused": "missing"}}, [np.nan] * 2),
    ],
)
def test_the_responses_own_labels_count_as_words(code, label, options, bounds):
    y = [code, 1.0, 2.0, 3.0, 4.0, 4.5]
    response = read_columns(about_y(**options), {"y": {code: label}}, y=y)
    np.testing.assert_array_equal(np.column_stack(response.bounds)[:2], [bounds, [1, 1]])
    assert not response.warnings


def test_a_labelled_number_far_from_the_others_is_doubted():
    y = [-8.0, 1.0, 2.0, 3.0, 4.0, 5.0]
    response = read_columns(about_y(left=-INF), {"y": {-8.0: "Refused"}}, y=y)
    assert "'-8 (Refused)'" in response.warnings[0]


def test_codes_of_brackets_are_not_mixed_with_their_amounts():
    labels = {"y": {1.0: "<100", 2.0: "100-200", 3.0: "Refused"}}
    with pytest.raises(InputError, match="'Refused' is not a number") as refusal:
        read_columns(about_y(), labels, y=[1.0, 2.0, 3.0])
    as_missing = paste_each(str(refusal.value), about_y())[-1]
    response = read_columns(as_missing, labels, y=[1.0, 2.0, 3.0])
    np.testing.assert_array_equal(response.bounds.upper, [100, 200, np.nan])


def test_a_code_in_single_precision_is_named_as_it_is_shown():
    options = about_y(left=0.1, censored_codes={"0.07": "left"})
    response = read_columns(options, y=[float(np.float32(0.07)), 0.1, 0.3])
    assert sides_of(response.bounds) == ["left", "none", "none"]


def test_numbers_that_explain_flags_leave_the_response_alone():
    options = about_y(censored_column="f", censored_codes={"1": "none", "2": "left"})
    response = read_columns(options, y=["2", "1", "3"], f=["1", "2", "1"])
    assert sides_of(response.bounds) == ["none", "left", "none"]


@pytest.mark.parametrize(
    ("flags", "options", "sides"),
    [
        (["1", "", "1"], {"event_column": "f"}, ["none", "right", "none"]),
        (["1", "", "0"], {"event_column": "f"}, ["none", "missing", "right"]),
        (["1", "", "NA"], {"event_column": "f"}, ["none", "right", "missing"]),
        (
            ["1", "", "1"],
            {"event_column": "f", "censored_codes": {"BLANK": "missing"}},
            ["none", "missing", "none"],
        ),
        (["<", "NA", ""], {"censored_column": "f"}, ["left", "none", "none"]),
        (["<", "NS", ""], {"censored_column": "f", "missing": ["NS"]}, ["left", "missing", "none"]),
        (["1", "0", "0"], {"censored_column": "f", "missing": ["0"]}, ["left", "none", "none"]),
        (
            ["<", "blank", ""],
            {"censored_column": "f", "censored_codes": {"blank": "missing"}},
            ["left", "missing", "none"],
        ),
    ],
)
def test_what_a_blank_means(flags, options, sides):
    response = read_columns(about_y(**options), y=["1", "2", "3"], f=flags)
    assert sides_of(response.bounds) == sides


@pytest.mark.parametrize(("code", "name"), [("N", "N"), ("", "BLANK")])
def test_an_assumed_code_is_doubted_among_codes_that_the_user_explained(code, name):
    options = about_y(censored_column="f", censored_codes={"Q": "none"})
    response = read_columns(options, y=Y, f=pick(LOW, code, "Q"))
    assert f"'Q=none,{name}=?'" in response.warnings[0]


def test_a_labelled_1_is_not_assumed_where_the_numbers_are_not_the_usual_ones():
    labels = {"f": {1.0: "Above LOD", 2.0: "Below LOD"}}
    options = about_y(censored_column="f")
    columns = {"y": Y, "f": np.where(LOW, 2.0, 1.0)}
    with pytest.raises(InputError, match="1 .Above LOD.' is unknown"):
        read_columns(options, labels, **columns)


@pytest.mark.parametrize(
    ("labels", "sides"),
    [
        ({1.0: "1+", 2.0: "2+", 3.0: "3+"}, ["left", "none", "none", "none"]),
        ({3.0: "3+"}, ["left", "none", "none", "right"]),
    ],
)
def test_grades_are_numbers_but_one_plus_tops_a_scale(labels, sides):
    response = read_columns(about_y(left=0), {"y": labels}, y=[0.0, 1.0, 2.0, 3.0])
    assert sides_of(response.bounds) == sides
