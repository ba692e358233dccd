import json
import math

import pytest

from api.console.draft import Draft
from api.console.editing import kept
from api.console.editing.origins import Origin
from api.console.json_text import laid_out
from engines.catalog import ENGINES
from store import runs
from store.records import RunRecord, new_id, now
from tests.support.console import Page, input_of, resend, send_form
from tests.support.files import load
from tests.support.requests import WAIT, example, post, quick_pool

AWKWARD = [100 + 40 * math.sin(at) for at in range(kept.MOST_VALUES_SHOWN + 1)]


def run_of(service, name=None, **given):
    request = quick_pool(name=name)
    request["input"] |= given
    return f"/runs/{post(service, request).raise_for_status().json()['id']}"


def test_an_edited_run_keeps_what_it_had_and_knows_where_it_came_from(service):
    request = quick_pool(name="Base", description="Why", currency="EUR", labels={"desk": "north"})
    first = post(service, request).json()["id"]
    second = resend(service, f"/runs/{first}/edit", "pool", given={"demand_mw": [90]})
    third = resend(service, f"{second.headers['location']}/edit", "pool").headers["location"]
    second_id = second.headers["location"].removeprefix("/runs/")
    assert {
        "name": "Base (edited)",
        "description": "Why",
        "currency": "EUR",
        "labels": {"desk": "north", "edited_from": second_id},
    }.items() <= service.get(f"/v1{third}").json().items()

    (link,) = Page(service.get(f"/runs/{second_id}")).find(id="compare-source")
    compared = Page(service.get(link["href"]))
    assert compared.rows("inputs")[1:] == [["demand (MW) 1", "150", "90"]]
    revenue = ["Pool revenue (EUR)", "7,500.00", "2,700.00", "-4,800.00 (-64.0%)"]
    assert revenue in compared.rows("figures")
    service.post(f"/runs/{first}/delete")
    assert not Page(service.get(f"/runs/{second_id}")).find(id="compare-source")


def test_the_form_of_every_examples_run_asks_for_the_input_that_was_stored(store):
    for engine in ENGINES.values():
        for name, each in engine.all_examples.items():
            stored = engine.read_input(each.input).model_dump_json()
            run = RunRecord(
                id=new_id(), engine=engine.name, engine_version=1, created_at=now(), status="failed"
            )
            runs.create(store, "examples", run, stored)
            origin = Origin.of_run(store, "examples", run.id)
            typed = {"input": laid_out(kept.folded(origin.request["input"]))}
            asked = Draft(engine, typed, origin=origin).form().document["input"]
            assert engine.read_input(asked).model_dump_json() == stored, name


def test_long_parts_stay_on_the_server_and_come_back_bit_for_bit(service, monkeypatch):
    monkeypatch.setattr(kept, "MOST_TABLE_CHARACTERS", 100)
    fleet = [{"name": n, "capacity_mw": AWKWARD, "price": 0.1 + 0.2} for n in ("A", "B/~", "C")]
    run = run_of(service, demand_mw=AWKWARD, generators=fleet)
    stored = service.get(f"/v1{run}/input").json()
    form = Page(service.get(f"{run}/edit")).typed()
    assert len(form["input"]) < 500
    assert input_of(service, send_form(service, "pool", form)) == stored

    table = send_form(service, "pool/kept", form | {"pointers": "/generators"}).json()
    assert table["/generators"][2]["capacity_mw"]["values"] == len(AWKWARD)
    del table["/generators"][0], stored["generators"][0]
    edited = send_form(service, "pool", form | {"changed": json.dumps(table)})
    assert input_of(service, edited) == stored


@pytest.mark.parametrize(
    ("given", "said"),
    [
        ({"demand_mw": {"kept": "/voll", "values": 1}}, "no such part"),
        ({"generators": {"kept": "/generators", "items": 2, "changed": True}}, "were lost"),
        ({"generators": [{"price": {"kept": "/demand_mw", "values": 201}}]}, "stands twice"),
    ],
)
def test_a_mark_that_cannot_be_filled_is_refused(service, given, said):
    page = Page(resend(service, f"{run_of(service, demand_mw=AWKWARD)}/edit", "pool", given=given))
    assert (page.invalid(), said in page.text) == (["input"], True)


def test_a_form_outlives_its_run_unless_part_of_the_input_was_kept_there(service):
    for demand_mw, status in (([150], 303), (AWKWARD, 422)):
        run = run_of(service, demand_mw=demand_mw)
        form = Page(service.get(f"{run}/edit")).typed()
        service.post(f"{run}/delete")
        assert send_form(service, "pool", form).status_code == status


def test_a_new_file_brings_its_own_times_unless_they_were_typed_or_are_still_needed(service):
    files = {"file-demand_mw": load(90, 80, day="2026-02-01")}
    run = run_of(service, start="2026-01-05T00:00:00")
    made = resend(service, f"{run}/edit", "pool", files=files)
    given = input_of(service, made)
    assert (given["start"], given["period_hours"]) == ("2026-02-01T00:00:00", 0.5)
    warnings = service.get(f"/v1{made.headers['location']}").json()["warnings"]
    assert "field_replaced" not in [warning["code"] for warning in warnings]

    solar = [{"name": "Solar", "capacity_mw": [100, 90], "price": 0}]
    for change in ({"start": "2026-03-01T00:00:00"}, {"generators": solar}):
        refused = resend(service, f"{run}/edit", "pool", given=change, files=files)
        assert Page(refused).invalid() == ["file-demand_mw"]


def test_the_seed_is_kept_for_a_second_run_and_dropped_for_a_schedule(service):
    run = f"/runs/{post(service, example('adequacy', 'small_fleet')).json()['id']}"
    seed = service.get(f"/v1{run}").json()["seed"]
    assert input_of(service, resend(service, f"{run}/edit", "adequacy"))["seed"] == seed
    for given, said in ((None, "Drawn at each firing"), ({"seed": 7}, "7, so every firing")):
        made = resend(service, f"{run}/schedule", "adequacy", {"timezone": "UTC"}, given)
        rows = Page(service.get(made.headers["location"])).rows("reads")
        assert [row[2].startswith(said) for row in rows if row[0] == "Seed"] == [True]


@pytest.mark.parametrize("mode", ["grid", "zip"])
def test_a_study_opens_with_the_values_that_it_was_given(service, mode):
    vary = {"/generators/Gas/price": [60, 40], "/voll": [900, 900.5 if mode == "grid" else 900]}
    study = service.post("/v1/studies", json=quick_pool(vary=vary, mode=mode)).json()["id"]
    for action in ("edit", "schedule"):
        form = Page(service.get(f"/studies/{study}/{action}")).typed()
        assert (json.loads(form["vary"]), form["mode"]) == (vary, mode)
    made = send_form(service, "pool", form | {"schedule-name": "Weekly", "timezone": "UTC"})
    assert service.get(f"/v1{made.headers['location']}/request").json()["vary"] == vary


def test_a_study_varies_what_its_files_hold(service):
    files = {"file-generators": b"name,capacity,price\nOil,200,70", "file-demand_mw": load(10, 10)}
    typed = {"input": '{"designs": ["pool"]}', "vary": "{}"}
    outline = send_form(service, "pool/outline", typed, files).json()["input"]
    assert [generator["name"] for generator in outline["generators"]] == ["Oil"]
    typed["vary"] = '{"/generators/Oil/price": [1, 2]}'
    study = send_form(service, "pool", typed, files).headers["location"]
    service.get(f"/v1{study}", headers=WAIT)
    heading, *rows = Page(service.get(study)).rows("points")
    assert heading[1] == "Oil: price money/MWh"
    assert [row[3] for row in rows] == ["10.00", "20.00"]


def test_a_script_is_told_the_faults_with_their_places(service):
    given = json.dumps(quick_pool()["input"]).replace("50}", '"1,5"}')
    answer = send_form(service, "pool", {"input": given}, headers={"Accept": "application/json"})
    (fault,) = answer.json()["faults"]
    assert (answer.status_code, fault["control"]) == (422, "input")
    assert (fault["pointer"], fault["words"]) == ("/generators/1/price", "Gas: price")


def test_a_form_with_every_option_of_every_file_is_not_too_many_parts(service):
    page = Page(service.get("/new/adequacy?example=small_fleet"))
    lists = {each["name"]: "" for each in page.find(tag="select")}
    assert len(form := lists | page.typed()) > 300
    assert send_form(service, "adequacy", form).status_code == 303
