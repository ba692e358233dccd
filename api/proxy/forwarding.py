"""What a proxy says of a request, and whether to believe it."""

import ipaddress
import re
from typing import Any, cast

from starlette.datastructures import Headers
from starlette.types import ASGIApp, Receive, Scope, Send
from uvicorn.middleware.proxy_headers import ProxyHeadersMiddleware

_MARKS = ("forwarded", "via", "x-real-ip")


def shows_a_proxy(scope: Scope) -> bool:
    """Whatever the headers say: a proxy that does not set one passes on the caller's own."""
    headers = Headers(scope=scope)
    # All that a bare proxy_pass leaves. Closing is HTTP/1.0's default, so its clients seldom ask.
    if scope["http_version"] == "1.0" and headers.get("connection", "").lower() == "close":
        return True
    return any(name in _MARKS or name.startswith("x-forwarded-") for name in headers)


class Forwarded:
    """Takes the client and the scheme from a trusted proxy, by uvicorn's rules."""

    def __init__(self, app: ASGIApp, trusted_proxies: str) -> None:
        self._app = app
        self._believe = cast(ASGIApp, ProxyHeadersMiddleware(cast(Any, _stop), trusted_proxies))

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] == "http" and shows_a_proxy(scope):
            told = {**scope, "headers": _as_x_forwarded(Headers(scope=scope))}
            await self._believe(told, receive, send)
            scope = {**scope, "scheme": told["scheme"]}
            # Any other text, such as "unknown", is kept out of the log and the audit trail.
            if told["client"] and _is_address(told["client"][0]):
                scope["client"] = told["client"]
        await self._app(scope, receive, send)


async def _stop(_scope: Scope, _receive: Receive, _send: Send) -> None:
    """uvicorn's middleware has changed the scope by now, which is all that it is wanted for."""


def _as_x_forwarded(headers: Headers) -> list[tuple[bytes, bytes]]:
    """uvicorn reads neither `Forwarded` (RFC 7239) nor `X-Real-IP`."""

    def forwarded(name: str) -> list[str]:
        return re.findall(rf'(?i)(?:^|[;,])\s*{name}="?([^";,]*)', ",".join(listed("forwarded")))

    listed = headers.getlist
    clients = listed("x-forwarded-for") or forwarded("for") or listed("x-real-ip")
    schemes = listed("x-forwarded-proto") or forwarded("proto")
    return [
        *((b"x-forwarded-for", client.encode("latin-1")) for client in clients),
        *((b"x-forwarded-proto", scheme.encode("latin-1")) for scheme in schemes),
    ]


def _is_address(text: str) -> bool:
    try:
        ipaddress.ip_address(text)
    except ValueError:
        return False
    # An IPv6 zone may be any text at all.
    return "%" not in text
