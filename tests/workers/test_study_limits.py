from contextlib import closing
from datetime import timedelta

import pytest

from engines.base.pointers import InvalidInputError
from store import schedules, schema
from store.database import Database
from store.records import now
from tests.support.requests import large_pool
from workers import studies
from workers.schedules import creation, fire_due
from workers.settings import WorkerSettings
from workers.studies import StudyRequest, prepare_study

TIGHT = WorkerSettings(max_study_result_values=30_000)


@pytest.fixture(scope="module")
def database(tmp_path_factory):
    with closing(Database(f"sqlite:///{tmp_path_factory.mktemp('limits')}/store.db")) as database:
        schema.migrate(database)
        yield database


def study(vary, **changes):
    """A point's whole result holds some 15,000 to 20,000 numbers."""
    request = large_pool(10, 100)
    return {**request, "input": {**request["input"], **changes}, "vary": vary}


def prepare(database, request):
    return prepare_study(database, "default", StudyRequest(**request), TIGHT)


def test_a_study_of_many_large_results_is_refused_after_a_few_points(client, monkeypatch):
    resolved, resolve = [], studies.resolve
    monkeypatch.setattr(studies, "resolve", lambda *given: resolved.append(1) or resolve(*given))
    request = {**large_pool(30, 876), "vary": {"/voll": list(range(1000, 6000))}}
    refused = client.post("/v1/studies", json=request)
    [fault] = refused.json()["errors"]
    assert (refused.status_code, fault["pointer"]) == (422, "/vary")
    assert '(GRIDCLEAR_MAX_STUDY_RESULT_VALUES): set "detail": "summary"' in fault["message"]
    assert len(resolved) <= 8


def test_the_advice_works(database):
    vary = {"/voll": [1000, 2000, 3000, 4000]}
    with pytest.raises(InvalidInputError, match="summary"):
        prepare(database, study(vary))
    assert prepare(database, study(vary, detail="summary")).study.points == 4


def test_points_of_different_sizes_are_added_up(database):
    long, short = [500] * 100, [500]
    assert prepare(database, study({"/demand_mw": [long, *[short] * 5]})).study.points == 6
    with pytest.raises(InvalidInputError, match="MAX_STUDY_RESULT_VALUES"):
        prepare(database, study({"/demand_mw": [short, *[long] * 5]}))


def test_a_scheduled_study_is_limited_when_it_is_made_and_when_it_fires(database):
    request = study({"/voll": [1000, 2000, 3000, 4000]})
    asked = creation.ScheduleRequest(name="Daily", cron="0 2 * * *", timezone="UTC", study=request)
    with pytest.raises(InvalidInputError, match="MAX_STUDY_RESULT_VALUES"):
        creation.create_schedule(database, "default", lambda: asked, TIGHT)
    made, _ = creation.create_schedule(database, "default", lambda: asked, WorkerSettings())
    fire_due(database, TIGHT, lambda: None, now() + timedelta(days=1))
    firing = schedules.get(database, "default", made.id).last_firing
    assert firing.study_id is None
    assert "MAX_STUDY_RESULT_VALUES" in firing.error.message
