from concurrent.futures import ThreadPoolExecutor

import pytest

from store import queue, runs, totals
from store.records import Ending
from store.work import PartOutcome, Round
from tests.support.stored import queued_run, read

VERSIONS = {"pool": 1}


def claim(database, lease_seconds=60, versions=VERSIONS):
    return queue.claim(database, versions, lease_seconds)


def commit(database, held, report):
    return queue.commit(database, held, report, seconds=1, lease_seconds=60)


def planned_run(database, parts, in_order=False):
    run_id = queued_run(database)
    held = claim(database)
    queue.begin(database, held, VERSIONS)
    commit(database, held, Round("shared", [str(part) for part in range(parts)], 1, in_order))
    return run_id


def test_whoever_commits_the_last_part_combines_them_in_order(database):
    run_id = planned_run(database, parts=2)
    first, second = claim(database), claim(database)
    assert claim(database) is None
    job, _ = queue.begin(database, second, VERSIONS)
    assert (job.shared, job.part) == ("shared", "1")

    assert commit(database, second, PartOutcome("b")) is None
    assert read(database, run_id).progress == 0.5
    combining = commit(database, first, PartOutcome("a"))
    job, seconds_used = queue.begin(database, combining, VERSIONS)
    assert (job.kind, job.outcomes, seconds_used) == ("combine", ["a", "b"], 3)
    assert read(database, run_id).progress < 1

    commit(database, combining, Ending("{}"))
    assert (read(database, run_id).status, read(database, run_id).progress) == ("succeeded", 1)
    assert runs.result_json(database, "default", run_id) == "{}"


def test_parts_that_follow_one_another_go_singly_each_with_the_outcome_before(database):
    run_id = planned_run(database, parts=3, in_order=True)
    for at, before in enumerate([[], ["a"], ["b"]]):
        held = claim(database)
        assert claim(database) is None
        job, _ = queue.begin(database, held, VERSIONS)
        assert (job.shared, job.part, list(job.outcomes)) == ("shared", str(at), before)
        assert read(database, run_id).progress == pytest.approx(at / 3)
        assert totals.backlog(database).running_runs == 1
        combining = commit(database, held, PartOutcome("abc"[at]))
        assert (combining is None) == (at < 2)
    assert queue.begin(database, combining, VERSIONS)[0].outcomes == ["a", "b", "c"]


def test_a_lost_sequel_is_done_again_and_its_late_outcome_frees_nothing(database):
    planned_run(database, parts=3, in_order=True)
    commit(database, claim(database), PartOutcome("a"))
    lost = claim(database)
    queue.lose(database, lost, "it crashed")
    again = claim(database)
    commit(database, lost, PartOutcome("stale"))
    assert claim(database) is None
    assert queue.begin(database, again, VERSIONS)[0].outcomes == ["a"]
    commit(database, again, PartOutcome("b"))
    assert queue.begin(database, claim(database), VERSIONS)[0].outcomes == ["b"]


def test_no_sequel_follows_a_cancelled_part(database):
    run_id = planned_run(database, parts=3, in_order=True)
    held = claim(database)
    runs.cancel(database, "default", run_id)
    commit(database, held, PartOutcome("a"))
    assert claim(database) is None


def test_racing_workers_take_each_part_once_and_one_combines(database):
    planned_run(database, parts=40)

    def work(_):
        taken = []
        while held := claim(database):
            taken.append((held.number, commit(database, held, PartOutcome("x"))))
        return taken

    with ThreadPoolExecutor(6) as pool:
        taken = [step for steps in pool.map(work, range(6)) for step in steps]
    assert sorted(number for number, _ in taken) == list(range(1, 41))
    assert sum(handed is not None for _, handed in taken) == 1


def test_a_worker_that_lost_its_lease_commits_nothing(database):
    run_id = queued_run(database)
    paused = claim(database, lease_seconds=-1)
    assert queue.expired_claims(database) == [paused]
    assert queue.lose(database, paused, "its lease ran out", if_expired=True)
    successor = claim(database)

    assert not queue.renew(database, paused, 60)
    commit(database, paused, Ending('"stale"'))
    commit(database, successor, Ending('"fresh"'))
    assert runs.result_json(database, "default", run_id) == '"fresh"'


def test_a_lease_renewed_just_in_time_is_kept(database):
    queued_run(database)
    held = claim(database, lease_seconds=-1)
    assert queue.renew(database, held, 60)
    assert not queue.lose(database, held, "its lease ran out", if_expired=True)


def test_the_third_loss_fails_the_run_but_handing_back_is_no_loss(database):
    run_id = queued_run(database)
    for _ in range(5):
        queue.hand_back(database, claim(database))
    for _ in range(3):
        assert not read(database, run_id).status.is_final
        queue.lose(database, claim(database), "it crashed")
    assert read(database, run_id).error.code == "worker_lost"
    assert claim(database) is None


@pytest.mark.parametrize("late", [Ending("{}"), Round("", ["a", "b"], 1)])
def test_a_final_status_never_changes(database, late):
    run_id = queued_run(database)
    held = claim(database)
    cancelled = runs.cancel(database, "default", run_id)
    assert not queue.renew(database, held, 60)
    commit(database, held, late)
    assert read(database, run_id) == cancelled
    assert claim(database) is None


def test_a_new_run_overtakes_the_tail_of_a_long_one(database):
    planned_run(database, parts=50)
    newer = queued_run(database)
    assert newer in [claim(database).run_id for _ in range(10)]


def test_parts_of_two_engine_versions_never_meet(database):
    run_id = planned_run(database, parts=3)
    commit(database, claim(database), PartOutcome("old"))
    old_worker = claim(database)

    newer = {"pool": 2}
    assert queue.begin(database, claim(database, versions=newer), newer) is None
    assert commit(database, old_worker, PartOutcome("old")) is None
    assert (read(database, run_id).engine_version, read(database, run_id).progress) == (2, 0)
    assert claim(database) is None
    assert queue.begin(database, claim(database, versions=newer), newer)[0].kind == "plan"


def test_a_run_of_an_unknown_engine_waits_for_a_worker_that_has_it(database):
    queued_run(database, engine="future")
    assert claim(database) is None
    assert claim(database, versions={"future": 1})


def test_a_lease_taken_under_a_clock_that_was_ahead_has_expired(database):
    queued_run(database)
    held = queue.claim(database, {"pool": 99}, 30 * 86_400)
    assert queue.expired_claims(database) == [held]
