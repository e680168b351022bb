"""A column of events that may mean something else gets a warning with the other reading."""

import numpy as np
import pytest

from tests.files.dataset.made_up import about_y, paste_each, read_columns, sides_of

TIMES = np.random.default_rng(0).uniform(1, 99, 30)
IS_ALIVE = np.arange(30) % 3 == 0
SIDES = np.where(IS_ALIVE, "right", "none").tolist()


def read_as_advised(name, cells):
    """Return the rows' sides under the one suggestion that a column of events draws."""
    options = about_y(event_column=name)
    warnings = read_columns(options, y=TIMES, **{name: cells}).warnings
    (advised,) = paste_each("\n".join(warnings), options)
    return sides_of(read_columns(advised, y=TIMES, **{name: cells}).bounds)


@pytest.mark.parametrize("name", ["alive", "Survived", "is_censored", "relapse_free"])
def test_a_name_that_denies_the_event_is_doubted(name):
    assert read_as_advised(name, np.where(IS_ALIVE, "yes", "no")) == SIDES


@pytest.mark.parametrize("name", ["dead_or_alive", "relapse_free_survival_event", "survival"])
def test_other_names_are_not(name):
    cells = np.where(IS_ALIVE, "no", "yes")
    assert not read_columns(about_y(event_column=name), y=TIMES, **{name: cells}).warnings


def test_blanks_may_be_the_events():
    assert read_as_advised("status", np.where(IS_ALIVE, "censored", "")) == SIDES


@pytest.mark.parametrize(("second", "n_warnings"), [("relapse", 1), ("died", 0)])
def test_several_kinds_of_event_are_pointed_out(second, n_warnings):
    cells = np.resize(["alive", "dead", second], len(TIMES))
    warnings = read_columns(about_y(event_column="f"), y=TIMES, f=cells).warnings
    assert sum("is taken as the event" in warning for warning in warnings) == n_warnings


def test_a_code_that_means_missing_is_noted():
    options = about_y(event_column="f", censored_codes={"9": "missing"})
    response = read_columns(options, y=TIMES, f=np.resize(["0", "1", "9"], len(TIMES)))
    assert "10 row(s) with '9' in 'f' are missing." in response.notes
