import re
from contextlib import closing

import pytest
from pydantic import ValidationError

from api.console.site import GUARDED
from api.server import ListenError, Server
from api.settings import ApiSettings
from store import keys, schema
from store.database import Database
from store.public_url import OWN_SEGMENTS
from tests.support.console import addresses_in, holding, signed_in
from tests.support.receiver import SECRET, Receiver
from tests.support.requests import endless_study, post
from tests.support.service import bearer, one_of_everything, serving
from workers.settings import WorkerSettings

PREFIX = "/grid"


@pytest.fixture(scope="module")
def prefixed(tmp_path_factory):
    url = f"sqlite:///{tmp_path_factory.mktemp('prefix') / 'store.db'}"
    with closing(Database(url)) as store, Receiver() as receiver:
        schema.migrate(store)
        key = keys.create(store, "north")
        with pytest.MonkeyPatch.context() as patch:
            patch.setenv("GRIDCLEAR_PUBLIC_URL", f"https://grid.example{PREFIX}")
            patch.setenv("GRIDCLEAR_WEBHOOK_HOSTS", receiver.host)
            patch.setenv("GRIDCLEAR_WEBHOOK_SECRET", SECRET)
            with serving(store) as client:
                client.headers.update(bearer(key))
                made = one_of_everything(client, receiver.url)
                yield client, key, made, receiver


def test_every_path_in_the_apis_answers_has_the_prefix_once(prefixed):
    client, _, made, receiver = prefixed
    paths = [f"/v1/{kind}/{name}" for kind, name in made.items()]
    paths += [f"/v1/{kind}" for kind in (*made, "engines")]
    paths += [f"/v1/runs/{made['runs']}/tables", f"/v1/schedules/{made['schedules']}/firings"]
    bodies = "".join(client.get(PREFIX + path).raise_for_status().text for path in paths)
    found = re.findall(r'"([^" ]*)/v1/(\w+)', bodies)
    kinds = ("runs", "studies", "schedules", "deliveries", "engines")
    assert set(found) == {(PREFIX, kind) for kind in kinds}
    assert f"{PREFIX}/v1/runs/{made['runs']}/tables/summary.csv" in bodies

    fired = client.post(f"/v1/schedules/{made['schedules']}/fire")
    assert fired.headers["location"] == f"{PREFIX}/v1/runs/{fired.json()['run_id']}"
    call = receiver.wait_for(1)[0]
    assert call.event["data"]["links"] == {"self": f"{PREFIX}/v1/runs/{made['runs']}"}


@pytest.mark.parametrize("sent", ["", PREFIX])
def test_the_frameworks_own_answers_have_it_too(prefixed, sent):
    client, *_ = prefixed
    assert client.get(f"{sent}/v1/runs/?limit=1").headers["location"] == f"{PREFIX}/v1/runs?limit=1"
    assert client.get(f"{sent}/openapi.json").json()["servers"] == [{"url": PREFIX}]
    assert f"'{PREFIX}/openapi.json'" in client.get(f"{sent}/docs").text
    assert client.put(f"{sent}/v1/runs").headers["allow"] == "GET, HEAD, POST"
    assert client.get(sent).headers["location"] == f"{PREFIX}/sign-in"
    assert client.get(f"{sent}/gridlock").status_code == 404


def test_every_address_on_every_page_has_it(prefixed):
    client, key, made, _ = prefixed
    going = post(client, endless_study()).json()
    # A cookie of the whole host, as the release before left one, comes after the session's.
    browser = {"Cookie": f"{signed_in(client, key)['Cookie']}; {holding(key)['Cookie']}"}
    pages = [
        route.path.format(id=made.get(route.path.split("/")[1]), engine="pool")
        for router in GUARDED
        for route in router.routes
        if "GET" in route.methods
    ]
    for page in [*pages, f"/runs/{going['id']}", "/?limit=1&engine=pool", "/runs/none", "/sign-in"]:
        answer = client.get(page, headers=browser)
        assert answer.status_code == (404 if page == "/runs/none" else 200), page
        for address in addresses_in(answer):
            assert re.match(f"{PREFIX}/(?!grid|/)", address), (page, address)
    client.post(going["links"]["cancel"]).raise_for_status()


def test_no_prefix_can_be_taken_for_a_route(prefixed):
    client, *_ = prefixed
    paths = [*client.get("/openapi.json").json()["paths"]]
    paths += [route.path for router in GUARDED for route in router.routes]
    paths += [
        address.removeprefix(PREFIX)
        for page in ("/sign-in", "/docs")
        for address in addresses_in(client.get(page))
    ]
    assert {path.split("/")[1] for path in paths} - OWN_SEGMENTS == {""}


@pytest.mark.parametrize(
    ("url", "origin", "prefix"),
    [
        ("https://Grid.Example:443", "https://grid.example", ""),
        ("http://[::1]:8080/a/b/", "http://[::1]:8080", "/a/b"),
    ],
)
def test_a_public_url_is_read_as_a_browser_reads_it(url, origin, prefix):
    settings = ApiSettings(public_url=url)
    assert (settings.public_origin, settings.path_prefix) == (origin, prefix)


@pytest.mark.parametrize(
    ("url", "cause"),
    [
        ("grid.example", "valid URL"),
        ("https://me:secret@grid.example", "only a scheme"),
        ("https://grid.example/?a", "only a scheme"),
        ("https://grid.example//elsewhere.example", "single slashes"),
        ("https://grid.example/a;b", "letters"),
        ("https://grid.example/studies", "/studies of its own"),
    ],
)
def test_a_public_url_that_cannot_work_is_refused(url, cause):
    with pytest.raises(ValidationError, match=f"(?s)public_url.*{cause}"):
        ApiSettings(public_url=url)


def test_a_service_with_a_public_url_needs_a_key(tmp_path):
    settings = ApiSettings(port=0, public_url="https://grid.example")
    with closing(Database(f"sqlite:///{tmp_path / 'store.db'}")) as store:
        schema.migrate(store)
        with pytest.raises(ListenError, match=r"GRIDCLEAR_PUBLIC_URL.*gridclear keys create"):
            Server(store, WorkerSettings(), settings)
