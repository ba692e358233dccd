"""The path of the public URL. Routes leave it out, and it is added on the way out."""

from contextvars import ContextVar
from dataclasses import dataclass
from typing import Annotated
from urllib.parse import urlsplit

from pydantic import PlainSerializer
from starlette.datastructures import MutableHeaders
from starlette.types import ASGIApp, Message, Receive, Scope, Send

_prefix: ContextVar[str] = ContextVar("prefix", default="")


def public_path(path: str) -> str:
    """One of the service's paths, as the caller of this request must write it."""
    return _prefix.get() + path


def own_path(scope: Scope) -> str:
    """The request's path, as the routes write it."""
    path: str = scope["path"]
    return path.removeprefix(_prefix.get())


# The type of a path in a response's body.
Link = Annotated[str, PlainSerializer(public_path, when_used="json")]


@dataclass(frozen=True)
class Prefixed:
    """Answers with the prefix or without it, so that a proxy may take it off or leave it on."""

    app: ASGIApp
    prefix: str

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            await self.app(scope, receive, send)
            return

        async def send_relocated(message: Message) -> None:
            if message["type"] == "http.response.start":
                headers = MutableHeaders(scope=message)
                if location := headers.get("location"):
                    headers["location"] = _public_location(location)
            await send(message)

        path = scope["path"]
        if f"{path}/".startswith(f"{self.prefix}/"):
            path = path.removeprefix(self.prefix) or "/"
        # As ASGI has it, `path` begins with `root_path`. /docs and its `servers` go by that.
        mounted = {**scope, "root_path": self.prefix, "path": self.prefix + path}
        before = _prefix.set(self.prefix)
        try:
            await self.app(mounted, receive, send_relocated)
        finally:
            _prefix.reset(before)


def _public_location(location: str) -> str:
    if location.startswith("/"):
        return public_path(location)
    # The router's own redirect, from a trailing slash, has the prefix but guesses scheme and host.
    return urlsplit(location)._replace(scheme="", netloc="").geturl()
