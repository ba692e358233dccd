"""How the service listens, and what it accepts."""

import ipaddress
import os
from typing import Annotated

from pydantic import AfterValidator, BeforeValidator, Field, PositiveFloat, PositiveInt
from pydantic_core import PydanticUseDefault

from store.public_url import PublicUrlSettings


def _networks(listed: str) -> str:
    """uvicorn would take a misspelt address for a name, and quietly never match it."""
    for entry in [] if listed in ("*", "none") else listed.split(","):
        try:
            ipaddress.ip_network(entry.strip())
        except ValueError as error:
            advice = "list addresses or networks, as 10.0.0.5,10.1.0.0/16, or give * or none"
            raise ValueError(f"{error}: {advice}") from None
    return listed


def _unless_service_link(port: object) -> object:
    """For a Service named gridclear, Kubernetes itself sets GRIDCLEAR_PORT=tcp://ADDRESS:PORT."""
    if isinstance(port, str) and port.startswith(("tcp://", "udp://", "sctp://")):
        raise PydanticUseDefault
    return port


class ApiSettings(PublicUrlSettings):
    host: str = "127.0.0.1"
    port: Annotated[int, BeforeValidator(_unless_service_link)] = Field(
        default=8000, ge=0, le=65535
    )
    # Unless it is set, uvicorn's own variable counts, and as leniently as uvicorn reads it.
    trusted_proxies: Annotated[str, AfterValidator(_networks)] = Field(
        default_factory=lambda: os.environ.get("FORWARDED_ALLOW_IPS", "127.0.0.1,::1"),
        validate_default=False,
    )
    session_hours: float = Field(default=12, gt=0, le=24 * 366)
    processes: PositiveInt = 1
    builders: PositiveInt = 2
    builder_wait_seconds: float = Field(default=10, ge=0, allow_inf_nan=False)
    max_body_bytes: PositiveInt = 64 * 2**20
    max_requests_per_second: float = Field(default=2000, ge=1e-3, allow_inf_nan=False)
    max_request_burst: PositiveInt = 4000
    max_wait_seconds: PositiveFloat = 300
