"""HEAD wherever there is GET, and an `Allow` header that names every method of a path."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from starlette.datastructures import MutableHeaders
from starlette.routing import compile_path
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from api.proxy.prefix import own_path


@dataclass(frozen=True)
class Methods:
    app: ASGIApp
    document: Callable[[], dict[str, Any]]

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        async def send_with_allow(message: Message) -> None:
            # The router names only the methods of the first route that has the path.
            if message.get("status") == 405 and (allowed := self._allowed(own_path(scope))):
                MutableHeaders(scope=message)["Allow"] = ", ".join(sorted(allowed))
            await send(message)

        # A copy, so that the server still knows to leave the body out.
        asked = {**scope, "method": "GET"} if scope.get("method") == "HEAD" else scope
        await self.app(asked, receive, send_with_allow)

    def _allowed(self, path: str) -> set[str]:
        for template, operations in self.document()["paths"].items():
            if compile_path(template)[0].match(path):
                methods = {method.upper() for method in operations}
                return methods | {"HEAD"} if "GET" in methods else methods
        return set()
