"""The console as a person uses it in Chromium: by the words on its buttons and beside its boxes."""

import json
import re

from playwright.sync_api import expect

PATIENCE_MS = 120_000


class Analyst:
    def __init__(self, page, client):
        self.page, self.client = page, client

    def box(self, label):
        return self.page.get_by_label(label, exact=True)

    def fill(self, **texts):
        for label, text in texts.items():
            self.box(label).fill(text)

    def choose(self, label, choice):
        self.box(label).last.select_option(label=choice)

    def attach(self, label, content, name="upload.csv"):
        file = {"name": name, "mimeType": "application/octet-stream", "buffer": content}
        self.box(label).set_input_files(file)

    def click(self, name):
        self.page.get_by_role("button", name=name, exact=True).click()

    def follow(self, name):
        with self.page.expect_navigation():
            self.page.get_by_role("link", name=name, exact=True).click()
        self._settle()

    def open(self, path):
        self.page.goto(path)
        self._settle()

    def send(self, button):
        with self.page.expect_navigation():
            self.click(button)

    def refused(self, button):
        """What the summary then says."""
        with self.page.expect_response(re.compile("/(new/[a-z_]+|datasets)$")) as answer:
            self.click(button)
        assert answer.value.status == 422
        self.see(self.page.locator("#summary")).to_be_focused()
        # Chromium calls the refusal itself an error.
        self.page.errors[:] = [error for error in self.page.errors if "status of 422" not in error]
        return self.page.locator("#summary li").all_inner_texts()

    def see(self, locator):
        return _Patient(expect(locator))

    def json_in(self, label="Input as JSON"):
        return json.loads(self.box(label).input_value())

    def stored(self, part="input"):
        """Of what the page shows."""
        return self.client.get(f"/v1/{self.page.url.split('/', 3)[3]}/{part}").json()

    def figure(self, label):
        return self.page.locator("#figures .card", has_text=label).locator("dd")

    def rows(self, section):
        rows = self.page.locator(f"#{section} tbody tr").all_inner_texts()
        return [[" ".join(cell.split()) for cell in row.split("\t")] for row in rows]

    def _settle(self):
        self.page.locator("#editor:not(.ready)").wait_for(state="detached")


class _Patient:
    """Assertions that wait as long as a busy machine needs."""

    def __init__(self, assertions):
        self._assertions = assertions

    def __getattr__(self, name):
        return lambda *given: getattr(self._assertions, name)(*given, timeout=PATIENCE_MS)
