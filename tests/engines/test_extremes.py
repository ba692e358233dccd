"""Every field of every engine, and of a study and a schedule, at the edges of what JSON can say."""

import copy
import json
from contextlib import closing, suppress

import pytest

from api.problems import as_problem
from engines.base.pointers import InvalidInputError, pointer_to
from engines.catalog import ENGINES
from store import schema
from store.database import Database
from tests.support.requests import quick_pool
from workers import jobs
from workers.forms import RunForm
from workers.requests import resolve, validate
from workers.schedules.creation import ScheduleRequest, create_schedule
from workers.settings import WorkerSettings
from workers.studies import StudyRequest, prepare_study

SETTINGS = WorkerSettings()
BAD_NUMBERS = (1e308, -1e308, 1e-320, 10**30, -(10**400))
BAD_TEXTS = ("a\x00b", "a\ud800b", "2026-01-01\x0000:00", "2026-01-01\ud80000:00")
EDGES = (1e15, -1e15, 1e-9, 1e-50, 0)


@pytest.fixture(scope="module")
def store(tmp_path_factory):
    with closing(Database(f"sqlite:///{tmp_path_factory.mktemp('extremes') / 's.db'}")) as database:
        schema.migrate(database)
        yield database


def resolved(engine, given):
    return resolve(RunForm({"engine": engine, "input": given}).gathered(), SETTINGS)


def smallest(engine):
    """With its defaults and absent fields written out, so that they are walked too."""
    inputs = (example.input for example in ENGINES[engine].examples.values())
    given = resolved(engine, min(inputs, key=lambda given: len(json.dumps(given)))).given
    return given.model_dump(mode="json") | ({"seed": 1} if hasattr(given, "seed") else {})


def places(node, path=()):
    """Every value, taking the first item of a list to stand for the rest."""
    yield path, node
    children = list(enumerate(node))[:1] if isinstance(node, list) else ()
    for step, child in node.items() if isinstance(node, dict) else children:
        yield from places(child, (*path, step))


def changed(document, path, value):
    if not path:
        return value
    made = copy.copy(document)
    made[path[0]] = changed(document[path[0]], path[1:], value)
    return made


def bad_changes(document):
    for path, node in places(document):
        if isinstance(node, dict):
            yield from ((path, node | {key: next(iter(node.values()), "x")}) for key in BAD_TEXTS)
        elif not isinstance(node, list):
            # A whole number may be given as a name.
            numbers = BAD_NUMBERS if isinstance(node, int | float) else BAD_NUMBERS[:3]
            yield from ((path, value) for value in (*numbers, *BAD_TEXTS))


def status_of(accept, *arguments):
    try:
        accept(*arguments)
    except Exception as error:
        return as_problem(error).response().status_code
    return 201


def not_refused(accept, document):
    accept(document)
    return [
        (pointer_to(*path), ascii(value)[-60:], status)
        for path, value in bad_changes(document)
        if (status := status_of(accept, changed(document, path, value))) != 422
    ]


@pytest.mark.parametrize("engine", ENGINES)
def test_every_field_refuses_extreme_numbers_and_broken_text(engine):
    assert not_refused(lambda given: resolved(engine, given), smallest(engine)) == []


@pytest.mark.parametrize("engine", ENGINES)
def test_every_varied_field_refuses_them(engine, store):
    given = smallest(engine)

    def accept(path, value):
        body = {"engine": engine, "input": given, "vary": {pointer_to(*path): [value]}}
        prepare_study(store, "default", validate(StudyRequest, body), SETTINGS)

    changes = [(path, value) for path, value in bad_changes(given) if path]
    assert [ascii(change) for change in changes if status_of(accept, *change) != 422] == []


@pytest.mark.parametrize("kind", ["run", "study"])
def test_every_field_of_a_schedule_refuses_them(kind, store):
    request = quick_pool(name="A", description="B", labels={"desk": "C"}, webhook_url=None)
    request["datasets"] = {"demand_mw": "load"} if kind == "run" else {}
    if kind == "study":
        request |= {"vary": {"/generators/1/price": [60]}, "mode": "grid"}
    else:
        del request["input"]["demand_mw"]
    body = {"name": "N", "cron": "0 2 * * *", "timezone": "UTC", "max_dataset_age_hours": 5}

    def accept(body):
        create_schedule(store, "default", lambda: validate(ScheduleRequest, body), SETTINGS)

    assert not_refused(accept, body | {kind: request}) == []


@pytest.mark.parametrize("engine", [name for name in ENGINES if not ENGINES[name].always_queued])
def test_extremes_that_are_accepted_never_crash_a_quick_engine(engine):
    given, endings = smallest(engine), {}
    for path, node in places(given):
        for value in EDGES if node is None or type(node) in (int, float) else ():
            with suppress(InvalidInputError):
                run = resolved(engine, changed(given, path, value))
                if run.cost.seconds < 0.1:
                    error = jobs.solve_at_once(run.engine, run.given).error
                    endings[path, value] = error.code if error else "succeeded"
    assert "succeeded" in endings.values()
    assert [change for change, code in endings.items() if code == "internal"] == []


def whole_system(engine):
    """The example's settings, on a system so small that every field can be tried."""
    seller = {"name": "G", "bus": "Mill", "max_mw": 200, "cost": 20, "cost_slope": 0.1}
    seller |= {"committable": True, "min_mw": 5, "start_cost": 9, "forced_outage_rate": 0.1}
    line = {"from_bus": "Mill", "reactance": 0.1, "capacity_mw": 90, "emergency_mw": 99}
    system = {
        "generators": [seller],
        "loads": [{"name": "L", "bus": "City", "demand_mw": [50, 60], "compensation": 900}],
        "lines": [line | {"name": bus, "to_bus": bus} for bus in ("City", "Fell")],
        "links": [{"name": "K", "from_bus": "Mill", "to_bus": "City", "capacity_mw": 9}],
        "storage": [{"name": "S", "bus": "City", "power_mw": 5, "energy_mwh": 9}],
    }
    example = ENGINES[engine].system_examples["lakeland"].input
    if "bids" in example:
        bid = {"name": "R", "source": "Mill", "sink": "City", "mw": 120, "price": 5}
        example = example | {"bids": [bid]}
    return example | {"system": system, "span": [1, 2], "load_scale": 1.0}


@pytest.mark.parametrize("engine", [name for name in ENGINES if ENGINES[name].system_model])
def test_a_system_refuses_extremes_or_converts_them(engine):
    given = whole_system(engine)
    assert not_refused(lambda given: resolved(engine, given), given) == []
    edges = [(at, v) for at, node in places(given) if type(node) in (int, float) for v in EDGES]
    statuses = {status_of(resolved, engine, changed(given, *edge)) for edge in edges}
    assert statuses == {201, 422}
