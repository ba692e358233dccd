import json
import uuid
from pathlib import Path

import pytest

from formats.system_workbook import write_system_workbook
from tests.support.files import FLEET, load
from tests.support.requests import post

TYPED = Path(__file__).parents[2] / "data/typed"


@pytest.fixture
def name():
    return f"set-{uuid.uuid4().hex}"


def test_a_run_reads_the_newest_version_unless_told_and_records_which(client, name):
    client.put(f"/v1/datasets/{name}.fleet", content=FLEET).raise_for_status()
    for demand_mw in (150, 50):
        put = client.put(f"/v1/datasets/{name}?timezone=UTC", content=load(demand_mw, demand_mw))
    assert (put.status_code, put.headers["location"]) == (201, f"/v1/datasets/{name}@2")
    assert put.json().items() >= {"kind": "series", "rows": 2, "period_hours": 0.5}.items()

    for reference, version, revenue in [(name, 2, 1500), (f"{name}@1", 1, 7500)]:
        datasets = {"demand_mw": reference, "generators": f"{name}.fleet"}
        request = {"engine": "pool", "input": {"designs": ["pool"]}, "datasets": datasets}
        run = post(client, request).json()
        assert run["datasets"]["demand_mw"] == f"{name}@{version}"
        assert run["result"]["designs"][0]["total_revenue"] == revenue

    assert client.get(f"/v1/datasets/{name}@1/content").content == load(150, 150)
    versions = client.get(f"/v1/datasets/{name}/versions").json()["items"]
    assert [item["version"] for item in versions] == [2, 1]
    assert [d for d in client.get("/v1/datasets").json()["items"] if d["name"] == name] == versions[
        :1
    ]

    assert client.delete(f"/v1/datasets/{name}").status_code == 204
    assert post(client, request).json()["errors"][0]["pointer"] == "/datasets/demand_mw"
    assert client.get(run["links"]["input"]).json()["demand_mw"] == [150, 150]
    assert client.put(f"/v1/datasets/{name}", content=load(1, 2)).json()["version"] == 3


def test_a_system_is_put_together_from_datasets(client, name):
    coal = {"name": "Coal", "max_mw": 100}
    files = {
        "system": ("", write_system_workbook({"generators": [coal]}, {}), "system"),
        "system/generators": ("?merge=true", b"name,cost\nCoal,20", "table"),
        "system/loads": ("", b"name,bus\nTown,A\nPort,A", "table"),
        "system/loads/*/demand_mw": ("", b"Port,Town\n1,2\n3,4", "series"),
    }
    datasets = {field: f"{name}.{number}" for number, field in enumerate(files)}
    for field, (query, content, kind) in files.items():
        put = client.put(f"/v1/datasets/{datasets[field]}{query}", content=content)
        assert put.json()["kind"] == kind
    request = {"engine": "pool", "input": {"designs": ["pool"]}, "datasets": datasets}
    [design] = post(client, request).json()["result"]["designs"]
    assert design["total_revenue"] == pytest.approx(20 * 10)

    study = client.post("/v1/studies", json={**request, "vary": {"/load_scale": [1, 2]}})
    assert study.json()["points"] == 2
    later = {**request, "datasets": {**datasets, "system": f"{name}.to-come"}}
    for run in (request, later):
        schedule = {"name": name, "cron": "0 0 1 1 *", "timezone": "UTC", "run": run}
        made = client.post("/v1/schedules", json=schedule)
        assert made.status_code == 201, made.text
        client.delete(f"/v1/schedules/{made.json()['id']}").raise_for_status()


def test_a_form_carries_the_options(client, name):
    options = {"column": "ND", "timezone": "Europe/London"}
    file = {"file": (TYPED / "load_neso.csv").read_bytes()}
    saved = client.put(f"/v1/datasets/{name}", files=file, data={"options": json.dumps(options)})
    assert (saved.json()["kind"], saved.json()["options"]) == ("series", options)


@pytest.mark.parametrize(
    ("content", "advice"),
    [
        ((TYPED / "load_neso.csv").read_bytes(), "column"),
        (FLEET.replace(b"Gas,100", b"Gas,lots"), "row 3"),
        (FLEET.replace(b"Gas,100", b"Gas,-5"), "row 3"),
        (load(1, "n/a", 3), "row 3"),
        (b"function mpc = broken\nmpc.version = '2';\nmpc.bus = [1 3", "ine 3"),
        (b"", "no rows"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_bad_file_is_refused_when_it_is_uploaded(client, name, content, advice):
    response = client.put(f"/v1/datasets/{name}", content=content)
    assert response.status_code == 422
    assert advice in response.json()["detail"]
    assert client.get(f"/v1/datasets/{name}").status_code == 404


ZONES = b"Hour,Zone,MW\n1,North,10\n1,South,20\n2,North,11\n2,South,21\n"


@pytest.mark.parametrize("where", ["Zone=South", '{"Zone": "South"}'])
def test_a_dataset_keeps_its_where(client, name, where):
    put = client.put(f"/v1/datasets/{name}", params={"where": where}, content=ZONES)
    assert (put.json()["rows"], put.json()["options"]) == (2, {"where": {"Zone": "South"}})
    client.put(f"/v1/datasets/{name}.fleet", content=FLEET).raise_for_status()
    datasets = {"demand_mw": name, "generators": f"{name}.fleet"}
    run = post(client, {"engine": "pool", "input": {}, "datasets": datasets}).json()
    assert client.get(run["links"]["input"]).json()["demand_mw"] == [20, 21]


@pytest.mark.parametrize("query", ["where=South", "where=[1]", "where=Zone=South&where=Hour=1"])
def test_a_where_that_is_not_understood_is_refused(client, name, query):
    put = client.put(f"/v1/datasets/{name}?{query}", content=ZONES)
    assert (put.status_code, put.json()["errors"][0]["pointer"]) == (422, "/query/where")


def test_a_long_dataset_fills_many_loads(client, name):
    client.put(f"/v1/datasets/{name}", content=ZONES).raise_for_status()
    system = {
        "generators": [{"name": "Coal", "max_mw": 100, "cost": 20}],
        "loads": [{"name": "South"}, {"name": "North"}],
    }
    datasets = {"system/loads/*/demand_mw": name}
    run = post(client, {"engine": "pool", "input": {"system": system}, "datasets": datasets}).json()
    loads = client.get(run["links"]["input"]).json()["system"]["loads"]
    assert [each["demand_mw"] for each in loads] == [[20, 21], [10, 11]]
