"""Chromium on a service with a key. A module imports these fixtures to use them."""

import shutil
from contextlib import closing, contextmanager

import pytest
from playwright.sync_api import expect, sync_playwright

from store import keys, schema
from store.database import Database
from tests.support.analyst import PATIENCE_MS, Analyst
from tests.support.servers import unavailable
from tests.support.service import bearer, serving

QUIET = [
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--no-first-run",
]


@pytest.fixture(scope="module")
def browser():
    path = shutil.which("chromium") or shutil.which("chromium-browser")
    if path is None:
        unavailable("No Chromium on PATH: install the `chromium` package")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path, args=QUIET)


@pytest.fixture(scope="module")
def service(browser, tmp_path_factory):
    with closing(Database(f"sqlite:///{tmp_path_factory.mktemp('browser') / 'store.db'}")) as store:
        schema.migrate(store)
        key = keys.create(store, "north")
        with serving(store) as client:
            client.headers.update(bearer(key))
            yield client, key


@contextmanager
def opened(browser, client, width):
    viewport = {"width": width, "height": 740}
    with browser.new_context(base_url=str(client.base_url), viewport=viewport) as context:
        page = context.new_page()
        page.set_default_timeout(PATIENCE_MS)
        # Chromium reports each violation of a security policy as a console error.
        page.errors = []
        page.on("console", lambda said: said.type == "error" and page.errors.append(said.text))
        page.on("pageerror", lambda error: page.errors.append(str(error)))
        yield page


def sign_in(page, key):
    page.goto("/")
    expect(page.get_by_label("API key")).to_be_focused()
    page.keyboard.type(key)
    page.keyboard.press("Enter")
    page.wait_for_url("/")


@pytest.fixture
def page(browser, service):
    """Signed in by keyboard, on a narrow screen."""
    client, key = service
    with opened(browser, client, 360) as page:
        sign_in(page, key)
        yield page


@pytest.fixture(scope="module")
def desk(browser, service):
    client, key = service
    with opened(browser, client, 1400) as page:
        sign_in(page, key)
        yield Analyst(page, client)


@pytest.fixture
def me(desk):
    """At a wide screen, on which no script and no policy may complain."""
    desk.page.errors.clear()
    yield desk
    assert desk.page.errors == []
