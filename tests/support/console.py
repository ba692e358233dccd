"""The console as a browser without scripts would use it."""

import json
from html.parser import HTMLParser

from api.access import SESSION_COOKIE


class Page(HTMLParser):
    def __init__(self, response):
        super().__init__()
        assert response.headers["content-type"].startswith("text/html")
        self.elements, self.text, self._editor = [], "", None
        self._chosen, self._list = {}, None
        self._rows, self._section, self._in_cell = {}, None, False
        self.feed(response.text)

    def handle_starttag(self, tag, attrs):
        self.elements.append({"tag": tag, **dict(attrs)})
        self._editor = self.elements[-1] if tag == "textarea" else None
        given = dict(attrs)
        if tag == "select":
            self._list = given["name"]
        elif tag == "option" and "selected" in given:
            self._chosen[self._list] = given.get("value")
        elif tag == "section":
            self._section = given.get("id")
        elif tag == "tr":
            self._rows.setdefault(self._section, []).append([])
        elif tag in ("td", "th"):
            self._rows[self._section][-1].append("")
            self._in_cell = True

    def handle_endtag(self, tag):
        self._editor = None
        self._in_cell &= tag not in ("td", "th")

    def handle_data(self, data):
        self.text += data
        if self._in_cell:
            row = self._rows[self._section][-1]
            row[-1] = " ".join(f"{row[-1]} {data}".split())
        if self._editor is not None:
            self._editor["value"] = data.removeprefix("\n")

    def find(self, **wanted):
        return [element for element in self.elements if wanted.items() <= element.items()]

    def links(self, prefix):
        return [a["href"] for a in self.find(tag="a") if a["href"].startswith(prefix)]

    def invalid(self):
        return [element["id"] for element in self.find(**{"aria-invalid": "true"})]

    def typed(self):
        controls = self.find(tag="input") + self.find(tag="textarea")
        return {
            control["name"]: control.get("value", "on")
            for control in controls
            if "name" in control and control.get("type") != "file"
        } | self._chosen

    def rows(self, section):
        """The text of each cell of the table in a section."""
        return self._rows.get(section, [])


def holding(token):
    return {"Cookie": f"{SESSION_COOKIE}={token}"}


def signed_in(client, key):
    """The headers of a browser that has signed in with this key."""
    token = client.post("/sign-in", data={"key": key}).cookies[SESSION_COOKIE]
    client.cookies.clear()
    return holding(token)


def send_form(client, engine, typed, files=None, headers=None):
    parts = {name: (None, text) for name, text in typed.items()}
    parts |= {name: ("upload.csv", content) for name, content in (files or {}).items()}
    return client.post(f"/new/{engine}", files=parts, headers=headers)


def resend(client, path, engine, typed=None, given=None, files=None):
    """Open a filled form and send it, with `given` laid over its input."""
    form = Page(client.get(path)).typed() | (typed or {})
    if given:
        form["input"] = json.dumps(json.loads(form["input"]) | given)
    return send_form(client, engine, form, files)


def input_of(client, made):
    """Of the run that a form led to."""
    assert made.status_code == 303, Page(made).text
    return client.get(f"/v1{made.headers['location']}/input").json()


def addresses_in(response):
    """Whatever a page links to, loads or posts to, but for places in the page itself."""
    named = {e.get(name) for e in Page(response).elements for name in ("href", "src", "action")}
    return sorted(address for address in named if address and address[0] not in "#?")
