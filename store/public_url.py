"""Where callers reach the service through a proxy. The API and the webhooks both need it."""

import re
from typing import Annotated

from pydantic import AfterValidator, AnyHttpUrl
from pydantic_settings import BaseSettings

from store.settings import ENVIRONMENT

# If a prefix began with one of these, nothing would tell whether the proxy had taken it off.
OWN_SEGMENTS = frozenset(
    {"v1", "runs", "studies", "schedules", "datasets", "new", "sign-in", "sign-out"}
    | {"healthz", "readyz", "metrics", "docs", "openapi.json", "static-offline-docs"}
    | {"console.css", "console.js", "console-parts", "favicon.ico"}
)


def _plain(url: AnyHttpUrl) -> AnyHttpUrl:
    path = url.path or "/"
    if url.username or url.password or url.query is not None or url.fragment is not None:
        raise ValueError("give only a scheme, host, port and path, as https://HOST:PORT/PATH")
    if not re.fullmatch(r"(/[\w.~-]+)*/?", path, re.ASCII):
        raise ValueError("write the path in letters, digits and . _ ~ - between single slashes")
    if (first := path.split("/")[1]) in OWN_SEGMENTS:
        raise ValueError(f"the service has a /{first} of its own: begin the path with another name")
    return url


class PublicUrlSettings(BaseSettings):
    model_config = ENVIRONMENT

    public_url: Annotated[AnyHttpUrl, AfterValidator(_plain)] | None = None

    @property
    def path_prefix(self) -> str:
        """Such as "/gridclear", or empty."""
        return (self.public_url.path or "").rstrip("/") if self.public_url else ""

    @property
    def public_origin(self) -> str | None:
        """As a browser writes it in `Origin`."""
        return "/".join(str(self.public_url).split("/")[:3]) if self.public_url else None
