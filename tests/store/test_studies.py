from concurrent.futures import ThreadPoolExecutor

import pytest

from engines.base.tables import Figure
from engines.catalog import ENGINES
from store import queue, runs, studies
from store.records import Ending
from tests.support.requests import quick_pool
from tests.support.stored import queued_run
from workers.comparison import Comparison
from workers.settings import WorkerSettings
from workers.studies import StudyRequest, prepare_study

VERSIONS = {"pool": 99}


def stored_study(database, points):
    request = StudyRequest(**quick_pool(vary={"/voll": list(range(points))}))
    new = prepare_study(database, "default", request, WorkerSettings())
    studies.create(database, "default", new, None)
    return new.study.id


def finish_all(database, ending):
    while held := queue.claim(database, VERSIONS, 60):
        queue.commit(database, held, ending, 0, 60)


def test_a_later_single_run_goes_first_and_a_later_study_does_not_wait_for_the_whole(database):
    stored_study(database, 100)
    later, single = stored_study(database, 1), queued_run(database)
    claimed = [
        runs.get(database, "default", queue.claim(database, VERSIONS, 60).run_id) for _ in range(10)
    ]
    assert claimed[0].id == single
    assert later in {run.study_id for run in claimed}


@pytest.mark.parametrize(
    ("ending", "status"),
    [(Ending("{}"), "succeeded"), (Ending.failure("infeasible", ""), "failed")],
)
def test_the_last_point_ends_the_study(database, ending, status):
    study_id = stored_study(database, 20)
    with ThreadPoolExecutor(4) as pool:
        list(pool.map(lambda _: finish_all(database, ending), range(4)))
    study = studies.get(database, "default", study_id)
    assert (study.status, study.progress, getattr(study, status)) == (status, 1, 20)


def test_cancelling_while_points_finish_counts_each_once(database):
    study_id = stored_study(database, 60)
    queue.claim(database, VERSIONS, 60)
    with ThreadPoolExecutor(5) as pool:
        work = [pool.submit(finish_all, database, Ending("{}")) for _ in range(3)]
        work += [pool.submit(studies.cancel, database, "default", study_id) for _ in range(2)]
        for done in work:
            done.result()
    study = studies.get(database, "default", study_id)
    statuses = [point.status for point in studies.points(database, "default", study_id)]
    assert study.status == "cancelled"
    assert (study.succeeded, study.cancelled) == tuple(
        map(statuses.count, ["succeeded", "cancelled"])
    )
    assert study.succeeded + study.cancelled == 60


def test_a_table_whose_points_span_an_upgrade_says_so(database):
    study_id = stored_study(database, 2)
    ending = Ending("{}", figures=[Figure("price", "Price", 1)])
    for versions in ({"pool": ENGINES["pool"].version}, VERSIONS):
        assert Comparison.load(database, "default", study_id).study.warnings == []
        while not queue.begin(database, held := queue.claim(database, versions, 60), versions):
            pass
        queue.commit(database, held, ending, 0, 60)
    (warning,) = Comparison.load(database, "default", study_id).study.warnings
    assert warning.code == "mixed_engine_versions"
