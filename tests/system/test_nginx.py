"""Real `gridclear serve` processes behind a real nginx, which runs the sample that is shipped."""

import json
import re
import time
from contextlib import ExitStack, closing, contextmanager
from types import SimpleNamespace

import httpx
import pytest

from api.access import SESSION_COOKIE
from api.settings import ApiSettings
from store import keys, schema
from store.database import Database
from tests.support.console import Page, addresses_in, holding
from tests.support.deployment import Deployment
from tests.support.nginx import certificate, nginx
from tests.support.own_servers import free_port
from tests.support.pages import ROOT
from tests.support.requests import WAIT, endless_study, post, quick_pool
from tests.support.servers import eventually
from tests.support.service import bearer

pytestmark = pytest.mark.xdist_group("nginx")

SAMPLE = (ROOT / "deploy/nginx.conf").read_text()
PREFIX = "/tools/gridclear"
MOST_BYTES = 12 * 2**20


def sample(port, upstream, location="/"):
    """The sample, with only what an operator would change."""
    changes = {
        "listen 443": f"listen 127.0.0.1:{port}",
        "/etc/ssl/certs/gridclear.pem": "cert.pem",
        "/etc/ssl/private/gridclear.key": "key.pem",
        "http://127.0.0.1:8000": upstream,
        "location / ": f"location {location} ",
    }
    text = SAMPLE
    for old, new in changes.items():
        assert text.count(old) == 1, old
        text = text.replace(old, new)
    return text


def bare(port, upstream, location="/", more=""):
    return (
        f"server {{ listen 127.0.0.1:{port} ssl; ssl_certificate cert.pem;"
        "ssl_certificate_key key.pem; proxy_read_timeout 60s;"
        f"location {location} {{ proxy_pass {upstream}; {more} }} }}"
    )


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    """Two API processes on one store: `plain` has no settings for a proxy, `public` has both."""
    folder = tmp_path_factory.mktemp("nginx")
    trust, url = certificate(folder), f"sqlite:///{folder / 'store.db'}"
    ports = {name: free_port() for name in ("sample", "portless", "kept", "stripped")}
    with ExitStack() as stack:
        store = stack.enter_context(closing(Database(url)))
        schema.migrate(store)
        key = keys.create(store, "north")
        settings = {
            "GRIDCLEAR_DATABASE_URL": url,
            "GRIDCLEAR_WORKERS": "1",
            "GRIDCLEAR_MAX_BODY_BYTES": str(MOST_BYTES),
        }
        deployment = stack.enter_context(closing(Deployment(folder, settings)))
        plain = deployment.start("serve", "--port", "0")
        public_url = f"https://127.0.0.1:{ports['stripped']}{PREFIX}/"
        own = {"GRIDCLEAR_PUBLIC_URL": public_url, "GRIDCLEAR_TRUSTED_PROXIES": "none"}
        public = deployment.start("serve", "--port", "0", **own)
        to_plain, to_public = (each.await_event("serving")["url"] for each in (plain, public))
        servers = [
            # Stands for nginx's own minute, which the sample must lift.
            "proxy_read_timeout 1s;",
            sample(ports["sample"], to_plain),
            bare(ports["portless"], to_plain, more="proxy_set_header Host $host;"),
            sample(ports["kept"], to_public, f"{PREFIX}/"),
            bare(ports["stripped"], f"{to_public}/", f"{PREFIX}/"),
        ]
        for each in (to_plain, to_public):
            deployment.client.get(f"{each}/healthz").raise_for_status()
        log = stack.enter_context(nginx(folder, "\n".join(servers), ports["stripped"]))

        @contextmanager
        def client(name, **options):
            # From another loopback address, so that the caller can be told from the proxy.
            transport = httpx.HTTPTransport(verify=trust, local_address="127.0.0.2")
            origin = f"https://127.0.0.1:{ports[name]}"
            with httpx.Client(base_url=origin, transport=transport, timeout=60, **options) as made:
                made.origin = origin
                yield made

        yield SimpleNamespace(client=client, key=key, log=log, plain=plain, public=public)


def test_with_no_keys_nothing_gets_through_a_proxy(client, tmp_path):
    trust, upstream = certificate(tmp_path), str(client.base_url).rstrip("/")
    newer = 'proxy_http_version 1.1; proxy_set_header Connection ""; proxy_set_header '
    kinds = ["", f"{newer} X-Real-IP $remote_addr;", f"{newer} Forwarded for=$remote_addr;"]
    servers = {(port := free_port()): bare(port, upstream, more=more) for more in kinds}
    with nginx(tmp_path, "".join(servers.values()), port):
        for port in servers:
            answer = httpx.get(f"https://127.0.0.1:{port}/v1/runs", verify=trust, trust_env=False)
            assert (answer.status_code, answer.json()["code"]) == (403, "loopback_only")
    assert client.get("/v1/runs").status_code == 200


@pytest.mark.parametrize(
    ("proxy", "prefix", "process", "address"),
    [("sample", "", "plain", "127.0.0.2"), ("kept", PREFIX, "public", "127.0.0.1")],
    ids=["trusted", "not trusted"],
)
def test_the_log_names_the_key_and_an_address_that_the_caller_cannot_choose(
    site, proxy, prefix, process, address
):
    claimed = {"X-Forwarded-For": "192.0.2.1", "X-Real-IP": "192.0.2.2", "X-Request-Id": "mine"}
    with site.client(proxy, headers=bearer(site.key)) as client:
        client.get(f"{prefix}/v1/runs", headers=claimed).raise_for_status()
    logged = getattr(site, process).events
    (line,) = eventually(lambda: [e for e in logged("request") if e["request_id"] == "mine"])
    assert (line["key"], line["address"]) == (site.key.split("_")[1], address)


def test_the_sample_carries_large_bodies_both_ways_and_keeps_none_on_disk(site):
    request = json.dumps(quick_pool()).encode()
    with site.client("sample", headers=bearer(site.key)) as client:
        assert client.post("/v1/runs", content=request.ljust(MOST_BYTES)).status_code == 201
        refused = client.post("/v1/runs", content=request.ljust(MOST_BYTES + 1))
        assert (refused.status_code, refused.json()["code"]) == (413, "body_too_large")

        large = quick_pool()
        large["input"]["demand_mw"] = [100 + hour / 60_001 for hour in range(60_000)]
        run = post(client, large, WAIT).raise_for_status().json()
        with client.stream("GET", run["links"]["result"], headers={"Accept-Encoding": ""}) as late:
            # A slow reader is what makes nginx spill an answer to a file.
            time.sleep(0.5)
            assert len(late.read()) > 5 * 2**20
    assert "temporary file" not in site.log.read_text()


def test_the_sample_outlasts_a_wait(site):
    with site.client("sample", headers=bearer(site.key)) as client:
        waited = post(client, endless_study(), {"Prefer": "wait=1.5"})
        assert waited.status_code == 202
        client.post(waited.json()["links"]["cancel"]).raise_for_status()
    allowed = re.search(r"proxy_read_timeout (\d+)s;", SAMPLE)[1]
    assert int(allowed) > ApiSettings().max_wait_seconds


@pytest.mark.parametrize(
    ("proxy", "prefix"), [("sample", ""), ("portless", ""), ("kept", PREFIX), ("stripped", PREFIX)]
)
def test_a_browser_signs_in_starts_a_run_and_follows_every_link(site, proxy, prefix):
    with site.client(proxy, follow_redirects=True) as browser:
        sent = {"Origin": browser.origin, "Sec-Fetch-Site": "same-origin"}
        asked = browser.get(f"{prefix}/new/")
        (form,) = Page(asked).find(tag="form")
        typed = Page(asked).typed() | {"key": site.key}
        examples = browser.post(form["action"], data=typed, headers=sent)
        assert examples.url == f"{browser.origin}{prefix}/new"
        (cookie,) = browser.cookies.jar
        assert (cookie.path, cookie.secure) == (prefix or "/", True)

        (form,) = Page(examples).find(tag="form", **{"aria-labelledby": "pool"})
        parts = {"input": (None, json.dumps(quick_pool()["input"]))}
        run = browser.post(form["action"], files=parts, headers=sent)
        assert re.fullmatch(f"{browser.origin}{prefix}/runs/[^/]+", str(run.url))
        for page in (asked, run, browser.get(f"{prefix}/docs")):
            for path in addresses_in(page):
                assert path.startswith(f"{prefix}/"), path
                if not path.endswith(("/sign-out", "/cancel", "/report", ".csv", ".xlsx")):
                    assert browser.get(path).status_code == 200, path

        (form,) = Page(run).find(action=f"{prefix}/sign-out")
        left = browser.post(form["action"], headers=sent)
        assert (left.url, list(browser.cookies)) == (f"{browser.origin}{prefix}/sign-in", [])


def test_a_session_is_known_to_every_process_and_ends_in_all(site):
    with site.client("stripped") as one, site.client("sample") as other:
        # With no Sec-Fetch-Site and no Host, only the public URL vouches for the origin.
        sent = {"Origin": one.origin}
        accepted = one.post(f"{PREFIX}/sign-in", data={"key": site.key}, headers=sent)
        copied = holding(accepted.cookies[SESSION_COOKIE])
        assert other.get("/v1/runs", headers=copied).status_code == 200
        assert one.post(f"{PREFIX}/sign-out", headers={"Origin": other.origin}).status_code == 403
        assert one.post(f"{PREFIX}/sign-out", headers=sent).status_code == 303
        assert other.get("/v1/runs", headers=copied).status_code == 401
