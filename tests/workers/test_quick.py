import threading
import time

from engines.base.halting import halt_if_abandoned
from tests.support.nodal import random_market
from tests.support.requests import finished, post
from workers import quick


def test_a_solve_that_turns_out_slow_is_left_and_told_to_stop(monkeypatch):
    monkeypatch.setattr(quick, "MOST_SECONDS", 0.05)
    stopped = threading.Event()

    def endless():
        try:
            while True:
                halt_if_abandoned()
        finally:
            stopped.set()

    assert quick.if_quick(endless) is None
    assert stopped.wait(30)


def test_time_spent_waiting_for_the_processor_does_not_count(monkeypatch):
    monkeypatch.setattr(quick, "MOST_SECONDS", 0.05)
    assert quick.if_quick(lambda: time.sleep(0.2) or "solved") == "solved"


def test_a_run_whose_estimate_was_too_low_is_queued_and_ends_alike(client, monkeypatch):
    given = random_market(3, periods=6, quadratic=True)
    request = {"engine": "nodal", "input": given}
    at_once = post(client, request).json()
    monkeypatch.setattr(quick, "MOST_SECONDS", -1)
    monkeypatch.setattr(quick, "_LOOK_SECONDS", 0)
    answer = post(client, request)
    assert answer.status_code == 202
    run = finished(client, answer.json())
    assert client.get(run["links"]["result"]).json() == at_once["result"]
