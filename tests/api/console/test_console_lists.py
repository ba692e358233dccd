import pytest

from tests.support.console import Page
from tests.support.files import load
from tests.support.requests import WAIT, example, post, quick_pool


def test_lists_are_searched_by_name_and_leave_points_to_their_study(service):
    run, _ = (post(service, quick_pool(name=name)).json()["id"] for name in ("Winter", "Summer"))
    sweep = quick_pool(name="Winter", vary={"/voll": [1000, 2000]})
    study = "/studies/" + service.post("/v1/studies", json=sweep, headers=WAIT).json()["id"]
    assert Page(service.get("/?name=wint")).links("/runs/") == [f"/runs/{run}"]
    found = [Page(service.get(f"/studies?name={n}")).links("/studies/") for n in ("wint", "sum")]
    assert found == [[study], []]
    points = Page(service.get(Page(service.get(study)).find(id="runs")[0]["href"])).links("/runs/")
    assert len(points) == 2
    assert not Page(service.get(points[0])).find(id="delete")

    for path in (f"/runs/{run}", study):
        (link,) = Page(service.get(path)).find(id="delete")
        (form,) = Page(service.get(link["href"])).find(method="post")
        assert service.get(path).status_code == 200
        assert service.post(form["action"]).status_code == 303
        assert service.get(path).status_code == 404
    assert service.get(points[0]).status_code == 404


def test_two_ticked_runs_are_compared_from_the_older(service):
    older, newer = (post(service, quick_pool(currency=c)).json()["id"] for c in ("EUR", "GBP"))
    other = post(service, example("oligopsony", "kan_table_5_17")).json()["id"]

    def compare(*ticked):
        return service.get("/runs/compare", params={"ticked": ticked}, follow_redirects=True)

    page = Page(compare(newer, older))
    assert page.links("/runs/") == [f"/runs/{older}", f"/runs/{newer}"]
    assert "The runs are in EUR and GBP" in page.text
    assert [compare(*ids).status_code for ids in ([older], [older, other])] == [422, 409]
    offered = Page(service.get(f"/runs/{older}/compare")).links("/runs/compare")
    assert offered[0] == f"/runs/compare?ticked={older}&ticked={newer}"
    assert not [link for link in offered if link.endswith((older, other))]


def upload(service, typed, content):
    parts = {name: (None, text) for name, text in typed.items()}
    return service.post("/datasets", files=parts | {"file-dataset": content})


def test_a_dataset_is_uploaded_again_with_its_options_downloaded_and_deleted(service):
    typed = {"name": "load", "file-dataset-timezone": "Asia/Tokyo"}
    assert upload(service, typed, ("a.csv", load(1, 2))).headers["location"] == "/datasets/load"
    upload(service, Page(service.get("/datasets/load")).typed(), ("b.csv", load(3, 4, 5)))
    assert service.get("/v1/datasets/load@2").json()["timezone"] == "Asia/Tokyo"
    assert Page(service.get("/datasets")).links("/datasets/") == ["/datasets/load"]
    versions = Page(service.get("/datasets/load")).links("/v1/")
    assert [service.get(link).content for link in versions] == [load(3, 4, 5), load(1, 2)]
    service.post("/datasets/load/delete")
    assert service.get("/datasets/load").status_code == 404


@pytest.mark.parametrize(
    ("typed", "content", "control"),
    [
        ({"name": "my load"}, ("a.csv", load(1, 2)), "name"),
        ({"name": "a"}, (None, ""), "file-dataset"),
        ({"name": "a"}, ("a.csv", b"MW\n1\nmany\n3"), "file-dataset"),
        ({"name": "a", "file-dataset-timezone": "Mars"}, ("a", load(1)), "file-dataset-timezone"),
    ],
)
def test_a_refused_upload_keeps_what_was_typed(service, typed, content, control):
    page = Page(upload(service, typed, content))
    assert page.invalid() == [control]
    assert typed.items() <= page.typed().items()
