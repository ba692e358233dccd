"""The console as a browser without scripts would use it."""

from html.parser import HTMLParser

from api.access import SESSION_COOKIE


class Page(HTMLParser):
    def __init__(self, response):
        super().__init__()
        assert response.headers["content-type"].startswith("text/html")
        self.elements, self.text, self._editor = [], "", None
        self.feed(response.text)

    def handle_starttag(self, tag, attrs):
        self.elements.append({"tag": tag, **dict(attrs)})
        self._editor = self.elements[-1] if tag == "textarea" else None

    def handle_endtag(self, tag):
        self._editor = None

    def handle_data(self, data):
        self.text += data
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
        return {c["name"]: c.get("value", "on") for c in controls if c.get("type") != "file"}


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


def addresses_in(response):
    """Whatever a page links to, loads or posts to, but for places in the page itself."""
    named = {e.get(name) for e in Page(response).elements for name in ("href", "src", "action")}
    return sorted(address for address in named if address and address[0] not in "#?")
