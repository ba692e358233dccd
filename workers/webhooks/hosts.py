"""Which URLs may be called. They are read by the parser of the client that calls them."""

import re

import httpx

_DEFAULT_PORTS = {"http": 80, "https": 443}
_ENTRY = re.compile(r"(?P<host>[\w.-]+|\[[0-9a-fA-F:.]+\])(:(?P<port>[0-9]{1,5}))?")
_PORTS = range(1, 65536)


class RefusedUrlError(Exception):
    """The message says why, and what would be allowed."""


def read_hosts(listed: str) -> set[tuple[bytes, int | None]]:
    """Each allowed host with its port, or None for any port."""
    return {_read_entry(entry) for entry in map(str.strip, listed.split(",")) if entry}


def allowed_url(text: str, listed: str) -> httpx.URL:
    try:
        url = httpx.URL(text)
        readable = url.scheme in _DEFAULT_PORTS and bool(url.host and url.raw_host)
    except (httpx.InvalidURL, ValueError):
        readable = False
    if not readable or (url.port is not None and url.port not in _PORTS):
        raise RefusedUrlError(
            "Give an http or https URL on a host in GRIDCLEAR_WEBHOOK_HOSTS, as https://HOST/PATH"
        )
    if url.userinfo:
        raise RefusedUrlError(
            "Leave the user name and password out of the URL, and check the call's signature. "
            "The host must be in GRIDCLEAR_WEBHOOK_HOSTS"
        )
    port = url.port or _DEFAULT_PORTS[url.scheme]
    if not read_hosts(listed) & {(url.raw_host, port), (url.raw_host, None)}:
        raise RefusedUrlError(
            f"Webhooks may not go to {url.netloc.decode()}: "
            "ask the operator to add it to GRIDCLEAR_WEBHOOK_HOSTS"
        )
    return url


def _read_entry(entry: str) -> tuple[bytes, int | None]:
    fault = ValueError("give HOST or HOST:PORT, separated by commas, with no scheme, path or *")
    match = _ENTRY.fullmatch(entry)
    if match is None or int(match["port"] or 1) not in _PORTS:
        raise fault
    try:
        host = httpx.URL(f"http://{match['host']}").raw_host
    except httpx.InvalidURL:
        raise fault from None
    return host, int(match["port"]) if match["port"] else None
