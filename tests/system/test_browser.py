import shutil
from contextlib import closing

import pytest
from playwright.sync_api import expect, sync_playwright

from engines.catalog import ENGINES
from store import keys, schema
from store.database import Database
from tests.support.requests import endless_study, post
from tests.support.servers import unavailable
from tests.support.service import bearer, serving

QUIET = [
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--no-first-run",
]
PATIENCE_MS = 120_000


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


@pytest.fixture
def page(browser, service):
    """Signed in by keyboard, on a narrow screen."""
    client, key = service
    viewport = {"width": 360, "height": 740}
    with browser.new_context(base_url=str(client.base_url), viewport=viewport) as context:
        page = context.new_page()
        page.set_default_timeout(PATIENCE_MS)
        # Chromium reports each violation of a security policy as a console error.
        page.errors = []
        page.on("console", lambda said: said.type == "error" and page.errors.append(said.text))
        page.on("pageerror", lambda error: page.errors.append(str(error)))
        page.goto("/")
        expect(page.get_by_label("API key")).to_be_focused()
        page.keyboard.type(key)
        page.keyboard.press("Enter")
        page.wait_for_url("/")
        yield page


def tab_to(page, control):
    control.wait_for()
    for _ in range(200):
        page.keyboard.press("Tab")
        if control.evaluate("control => control === document.activeElement"):
            return
    pytest.fail(f"The keyboard does not reach {control}")


def press(page, control):
    tab_to(page, control)
    assert page.evaluate("document.documentElement.scrollWidth <= innerWidth"), page.url
    with page.expect_navigation():
        page.keyboard.press("Enter")


def test_an_example_is_started_watched_and_read(page, service):
    client, _ = service
    # It holds the one worker, so that the example is seen unfinished.
    blocker = post(client, endless_study()).json()
    title = ENGINES["bilateral"].examples["kan_table_5_21"].title
    assert page.evaluate("document.cookie") == ""
    press(page, page.get_by_role("link", name="New run"))
    press(page, page.get_by_role("button", name=f"Run: {title}", exact=True))
    expect(page.locator(".lead")).to_contain_text("bilateral")
    expect(page.locator("#cancel")).to_be_visible()
    tab_to(page, page.locator("#input"))

    client.post(blocker["links"]["cancel"]).raise_for_status()
    expect(page.locator(".lead")).to_contain_text("succeeded", timeout=PATIENCE_MS)
    expect(page.locator("#input")).to_be_focused()
    press(page, page.get_by_role("link", name="Open the report"))
    expect(page.locator("h1")).to_contain_text(title)
    expect(page.locator("svg").first).to_be_visible()
    assert page.errors == []


def test_a_fault_takes_the_focus_and_leads_to_its_line(page):
    page.goto("/new/pool?example=malaysia_sunday")
    editor = page.get_by_label("Input", exact=True)
    editor.fill(editor.input_value().replace('"voll": 10000', '"voll": "high"'))
    page.get_by_role("button", name="Start the run").click()
    expect(page.locator("#summary")).to_be_focused()
    page.keyboard.press("Tab")
    page.keyboard.press("Enter")
    page.keyboard.type('"voll": 5000,')
    page.get_by_role("button", name="Start the run").click()
    page.wait_for_url("/runs/*")
    assert page.request.get(page.locator("#input").get_attribute("href")).json()["voll"] == 5000

    page.get_by_role("button", name="Sign out").click()
    page.wait_for_url("/sign-in")
    assert page.context.cookies() == []
