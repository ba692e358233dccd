"""Whom a `rediss://` connection trusts."""

from urllib.parse import parse_qs, urlencode, urlsplit

_DEFAULTS = {"ssl_cert_reqs": "required", "ssl_check_hostname": "true"}


def verifying(url: str) -> str:
    """The URL with each check that it does not mention turned on. Celery's default is none."""
    # Celery reads what follows a semicolon as a server to fall back on.
    return ";".join(map(_with_defaults, url.split(";")))


def _with_defaults(url: str) -> str:
    parts = urlsplit(url)
    if parts.scheme != "rediss":
        return url
    given = parse_qs(parts.query)
    added = urlencode({name: value for name, value in _DEFAULTS.items() if name not in given})
    return parts._replace(query="&".join(filter(None, [parts.query, added]))).geturl()
