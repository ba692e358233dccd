import asyncio

import pytest
from pydantic import ValidationError

from api.proxy.forwarding import Forwarded
from api.settings import ApiSettings


def seen(headers, peer="127.0.0.1"):
    """The address and scheme that the routes are given."""
    given = {}

    async def app(scope, _receive, _send):
        given.update(scope)

    scope = {"type": "http", "http_version": "1.1", "scheme": "http", "client": (peer, 1)}
    scope["headers"] = [(name.encode(), value.encode()) for name, value in headers.items()]
    asyncio.run(Forwarded(app, ApiSettings().trusted_proxies)(scope, None, None))
    return given["client"][0], given["scheme"]


@pytest.mark.parametrize(
    ("headers", "address", "scheme"),
    [
        ({"x-forwarded-for": "192.0.2.1", "x-forwarded-proto": "https"}, "192.0.2.1", "https"),
        ({"x-forwarded-for": "192.0.2.9, 192.0.2.1, 127.0.0.1"}, "192.0.2.1", "http"),
        ({"x-forwarded-for": "192.0.2.1", "x-real-ip": "192.0.2.9"}, "192.0.2.1", "http"),
        ({"x-real-ip": "192.0.2.1"}, "192.0.2.1", "http"),
        (
            {"forwarded": 'for=192.0.2.9, For="[2001:db8::1]:80";proto=https'},
            "2001:db8::1",
            "https",
        ),
        ({"forwarded": "for=unknown"}, "127.0.0.1", "http"),
        ({"x-forwarded-for": "fe80::1%any text"}, "127.0.0.1", "http"),
    ],
)
def test_only_a_trusted_proxy_is_believed(headers, address, scheme):
    assert seen(headers) == (address, scheme)
    assert seen(headers, "10.0.0.5") == ("10.0.0.5", "http")


@pytest.mark.parametrize(
    ("environment", "believed"),
    [
        ({"GRIDCLEAR_TRUSTED_PROXIES": "::1, 10.0.0.0/8"}, ["10.0.0.5"]),
        ({"FORWARDED_ALLOW_IPS": "10.0.0.5,a-name"}, ["10.0.0.5"]),
        ({"FORWARDED_ALLOW_IPS": "*"}, ["127.0.0.1", "10.0.0.5"]),
        ({"FORWARDED_ALLOW_IPS": ""}, []),
        ({"FORWARDED_ALLOW_IPS": "*", "GRIDCLEAR_TRUSTED_PROXIES": "none"}, []),
    ],
)
def test_the_setting_or_else_uvicorns_says_who_is_trusted(monkeypatch, environment, believed):
    for name, value in environment.items():
        monkeypatch.setenv(name, value)
    told = {"x-forwarded-for": "192.0.2.1"}
    assert [p for p in ("127.0.0.1", "10.0.0.5") if seen(told, p)[0] == "192.0.2.1"] == believed


@pytest.mark.parametrize("listed", ["nginx", "10.0.0.5/8", "10.0.0.5,*"])
def test_a_proxy_that_could_never_match_is_refused(monkeypatch, listed):
    monkeypatch.setenv("GRIDCLEAR_TRUSTED_PROXIES", listed)
    with pytest.raises(ValidationError, match=r"(?s)trusted_proxies.*addresses or networks"):
        ApiSettings()
