import json

import pytest
from structlog.testing import capture_logs

from api.console.site import GUARDED
from api.server import Server
from api.settings import ApiSettings
from store import keys
from store.tables import audit_events
from tests.support.console import Page, holding, send_form, signed_in
from tests.support.requests import WAIT, endless_study, post, quick_pool
from tests.support.service import bearer
from workers.settings import WorkerSettings

HOSTILE = "\"'></textarea></title><script>private</script><img src=x onerror=y>{{7*7}}"
FORMS = ("/edit", "/sweep", "/schedule", "/delete")
FOREIGN_PAGES = [
    {"Origin": "https://elsewhere.example"},
    {"Origin": "null"},
    {"Origin": "null", "Sec-Fetch-Site": "cross-site"},
    {"Sec-Fetch-Site": "same-site"},
]


@pytest.fixture(scope="module")
def owner(store):
    return keys.create(store, "north")


@pytest.fixture(scope="module")
def made(service, owner):
    """One of each, with hostile text wherever text is taken. The run is under way."""
    key = bearer(owner)
    text = {"name": HOSTILE, "description": HOSTILE, "labels": {"<script>": HOSTILE}}
    done = post(service, quick_pool(**text), key).json()
    sweep = quick_pool(**text, vary={"/generators/0/name": [HOSTILE, "Coal"]})
    study = service.post("/v1/studies", json=sweep, headers=key | WAIT).json()
    plan = {"name": HOSTILE, "cron": "0 2 1 1 *", "timezone": "Asia/Tokyo", "run": quick_pool()}
    schedule = service.post("/v1/schedules", json=plan, headers=key).raise_for_status().json()
    where = {"where": json.dumps({"Zone": HOSTILE})}
    cell = HOSTILE.replace('"', '""')
    file = f'Zone,MW\n"{cell}",90\nB,70\n"{cell}",91\nB,71'
    service.put("/v1/datasets/secret", content=file, params=where, headers=key).raise_for_status()
    run = post(service, endless_study() | text, key).json()
    made = {"runs": run, "studies": study, "done": done, "schedules": schedule}
    yield {kind: each["id"] for kind, each in made.items()} | {"datasets": "secret"}
    service.post(run["links"]["cancel"], headers=key).raise_for_status()


@pytest.fixture(scope="module")
def routes(made):
    found = [
        (method, route.path.format(id=made.get(route.path.split("/")[1]), engine="pool"))
        for router in GUARDED
        for route in router.routes
        for method in route.methods
    ]
    assert len(found) >= 30
    return found


def test_anonymous_callers_are_sent_to_sign_in(service, routes):
    for method, path in routes:
        response = service.request(method, path)
        assert response.status_code == 303, path
        assert response.headers["location"].startswith("/sign-in"), path


def test_another_workspace_sees_nothing(service, store, made, routes):
    stranger = signed_in(service, keys.create(store, "south"))
    for method, path in routes:
        response = service.request(method, path, headers=stranger)
        assert "private" not in Page(response).text, path
        assert (response.status_code == 404) == any(id in path for id in made.values()), path
    assert service.get(f"/v1/runs/{made['done']}/report", headers=stranger).status_code == 404


def test_a_read_only_key_sees_no_buttons_and_is_refused(service, store, owner, made, routes):
    reader = signed_in(service, keys.create(store, "north", read_only=True))
    for method, path in routes:
        response = service.request(method, path, headers=reader)
        is_form = path.startswith("/new") or path.endswith(FORMS)
        writes = method == "POST" or is_form
        assert response.status_code == (403 if writes else 200), path
        page = Page(response)
        assert [form["action"] for form in page.find(method="post")] == ["/sign-out"], path
        assert not [a for a in page.links("/") if a.startswith("/new") or a.endswith(FORMS)], path
    assert Page(service.get(f"/runs/{made['runs']}", headers=signed_in(service, owner))).find(
        id="cancel"
    )


@pytest.mark.parametrize("foreign", FOREIGN_PAGES)
def test_every_post_from_another_origin_is_refused(service, owner, routes, foreign):
    for path in [*(path for method, path in routes if method == "POST"), "/sign-in", "/sign-out"]:
        response = service.post(
            path, data={"key": owner}, headers=signed_in(service, owner) | foreign
        )
        assert (response.status_code, "cross_origin" in Page(response).text) == (403, True), path
        assert "set-cookie" not in response.headers


def test_text_stays_text_under_a_strict_policy(service, owner, made, routes):
    key = signed_in(service, owner)
    paths = [path for method, path in routes if method == "GET" and not path.startswith("/new")]
    paths = [path for path in paths if path != "/runs/compare" and "/datasets" not in path]
    paths += [f"/runs/{made['done']}", f"/runs/compare?run={made['done']}&run={made['done']}"]
    responses = [service.get(path, headers=key) for path in paths]
    responses += [
        service.get("/", params={"label": HOSTILE, HOSTILE: "1"}, headers=key),
        send_form(service, "pool", {"name": HOSTILE, "input": HOSTILE}, headers=key),
    ]
    for response in responses:
        page = Page(response)
        assert HOSTILE in " ".join([page.text, *page.typed().values()]), response.url
        scripts = {script.get("src") for script in page.find(tag="script")}
        assert scripts - {"/console-parts/editor.js"} == {"/console.js"}
        assert not [e for e in page.elements if e.keys() & {"onerror", "style"}]
        policy = response.headers["content-security-policy"]
        assert ("frame-ancestors 'none'" in policy, "unsafe" in policy) == (True, False)
        assert response.headers["x-content-type-options"] == "nosniff"
        assert response.headers["cache-control"] == "no-store"


def test_a_datasets_options_stay_text(service, owner, made):
    page = Page(service.get("/datasets/secret", headers=signed_in(service, owner)))
    assert json.loads(page.typed()["file-dataset-where"]) == {"Zone": HOSTILE}
    assert not page.find(tag="img", src="x")


def test_a_form_cannot_reach_into_another_workspace(service, store, made):
    stranger = signed_in(service, keys.create(store, "east"))
    origin = {"origin": f"run:{made['done']}:"}
    given = quick_pool()["input"] | {"generators": {"kept": "/generators", "items": 2}}
    sent = send_form(service, "pool", origin | {"input": json.dumps(given)}, headers=stranger)
    opened = send_form(service, "pool/kept", origin | {"pointers": "/generators"}, headers=stranger)
    assert [("Coal" in each.text, each.status_code) for each in (sent, opened)] == [(0, 422)] * 2
    for name in ("run", "ticked"):
        both = {name: [made["done"]] * 2}
        assert service.get("/runs/compare", params=both, headers=stranger).status_code == 404


def test_the_cookie_only_reads_the_api(service, owner, made):
    key, run = signed_in(service, owner), f"/v1/runs/{made['done']}"
    assert service.get(f"{run}/result.xlsx", headers=key).headers["cache-control"] == "no-store"
    assert service.head(run, headers=key).status_code == 200
    assert service.delete(run, headers=key).status_code == 401
    assert post(service, quick_pool(), key).status_code == 401
    assert service.get(run, headers=key | bearer("wrong")).status_code == 401
    followed = service.get(f"{run}/report", headers={"Sec-Fetch-Mode": "navigate"})
    form = Page(service.get(followed.headers["location"]))
    assert form.typed()["next"] == f"{run}/report"


def sign_in(service, key, destination="/", **headers):
    response = service.post("/sign-in", data={"key": key, "next": destination}, headers=headers)
    service.cookies.clear()
    return response


def test_a_session_from_sign_in_to_revocation(service, store):
    key = keys.create(store, "north")
    with capture_logs() as logs:
        refused = sign_in(service, key + "0")
        accepted = sign_in(service, f" {key}\n", "/studies?status=failed")
        home = service.get("/", headers=signed_in(service, key))
    assert (refused.status_code, Page(refused).invalid()) == (403, ["key"])
    assert sign_in(service, "").status_code == 403
    assert sign_in(service, "x" * 20_000).status_code == 413
    assert accepted.headers["location"] == "/studies?status=failed"
    cookie = accepted.headers["set-cookie"].split("; ")
    assert set(cookie[1:]) == {"HttpOnly", "Path=/", "SameSite=lax"}
    assert home.status_code == 200
    assert logs
    assert key.split("_")[2] not in f"{logs}{refused.text}{home.text}{cookie}"
    proxied = sign_in(service, key, Host="grid.example", Origin="https://grid.example")
    assert "Secure" in proxied.headers["set-cookie"]
    hidden = sign_in(service, key, **{"Origin": "null", "Sec-Fetch-Site": "same-origin"})
    assert hidden.status_code == 303
    assert (
        "Max-Age=0"
        in service.post("/sign-out", headers=signed_in(service, key)).headers["set-cookie"]
    )

    browser = signed_in(service, key)
    keys.revoke(store, key)
    assert service.get("/", headers=browser).headers["location"] == "/sign-in"
    assert service.get("/v1/runs", headers=browser).status_code == 401


@pytest.mark.parametrize(
    "away", ["//a.example", "/\\a.example", "/\t/a.example", "https://a.example"]
)
def test_signing_in_never_leads_elsewhere(service, owner, away):
    assert sign_in(service, owner, away).headers["location"] == "/"


def test_the_console_and_the_api_share_one_throttle(service, store, owner):
    settings = ApiSettings(port=0, max_requests_per_second=0.001, max_request_burst=2)
    with Server(store, WorkerSettings(workers=1), settings).in_background() as url:
        answers = [
            service.get(url + p, headers=signed_in(service, owner)) for p in ("/", "/v1/runs", "/")
        ]
    assert [answer.status_code for answer in answers] == [200, 200, 429]
    assert "rate_limited" in Page(answers[2]).text
    assert "retry-after" in answers[2].headers


def test_a_key_in_a_cookie_and_a_token_as_a_key_open_nothing(service, owner):
    assert service.get("/", headers=holding(owner)).headers["location"] == "/sign-in"
    assert service.get("/sign-in", headers=holding(owner)).status_code == 200
    assert service.post("/sign-out", headers=holding(owner)).status_code == 303
    token = signed_in(service, owner)["Cookie"].partition("=")[2]
    refused = service.get("/v1/runs", headers=bearer(token))
    assert (refused.status_code, refused.json()["detail"]) == (
        401,
        "The key is unknown, revoked or expired",
    )


def test_the_store_is_told_who_acts(service, store, owner, made):
    proxied = {"X-Real-IP": "192.0.2.7"}
    browser = signed_in(service, owner) | proxied
    # An async route that goes to a thread, a sync route, and the console.
    run = post(service, endless_study(), bearer(owner) | proxied).json()
    service.post(f"/runs/{run['id']}/cancel", headers=browser)
    service.delete(run["links"]["self"], headers=bearer(owner) | proxied).raise_for_status()
    service.post("/sign-out", headers=browser)
    with store.connect() as connection:
        events = connection.execute(audit_events.select().filter_by(address="192.0.2.7")).all()
    assert {event.key for event in events} == {owner.split("_")[1]}
    assert sorted(event.action for event in events) == [
        "run.cancelled",
        "run.created",
        "run.removed",
        "session.ended",
    ]
