"""The time that a run says it has to go."""

import threading
from types import SimpleNamespace

from hstobit.study.store.progress import Progress
from hstobit.workflow import console


def test_the_time_to_go_follows_the_pace_so_far(monkeypatch, tmp_path):
    early = Progress(done=10, left=90, seconds_left=180.0, jobs=2, seconds_done=20.0)
    later = Progress(done=30, left=70, seconds_left=140.0, jobs=2, seconds_done=60.0)
    states = iter([early, later])
    clock = iter([0, 120])
    monkeypatch.setattr(console, "read_progress", lambda _: ({"own": next(states)}, []))
    monkeypatch.setattr(console, "time", SimpleNamespace(monotonic=lambda: next(clock)))
    ticker = console.Ticker(tmp_path, most_jobs=2, is_on_record=lambda: True)
    ticker.stop()

    assert ticker.line().endswith("10 of 100 fits done; about 1.5 min to go")  # on two cores
    assert ticker.line().endswith("about 7.0 min to go")  # at three seconds for each one of fitting


def test_the_ticker_says_nothing_of_an_earlier_runs_plan(monkeypatch, tmp_path, capsys):
    monkeypatch.setattr(console, "FIRST_WAIT_SECONDS", 0.001)
    monkeypatch.setattr(console, "read_progress", lambda _: ({"own": Progress(done=7)}, []))
    has_asked = threading.Event()

    def is_on_record():
        has_asked.set()
        return False

    ticker = console.Ticker(tmp_path, 2, is_on_record)
    assert has_asked.wait(10)
    ticker.stop()
    assert capsys.readouterr().err == ""
