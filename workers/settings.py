"""How runs are executed."""

import os
from typing import Annotated, Literal
from urllib.parse import parse_qsl, urlsplit

from pydantic import AfterValidator, BeforeValidator, Field, PositiveFloat, PositiveInt, SecretStr

from engines.base.shape import ShapeLimits
from store.settings import with_escaped_password
from workers.retention import MOST_DAYS
from workers.webhooks.settings import WebhookSettings

_CERT_REQS = ("required", "optional", "none", "CERT_REQUIRED", "CERT_OPTIONAL", "CERT_NONE")


def _cores() -> int:
    """Those that this process may use: a container's CPU quota counts, rounded up."""
    from celery.utils.sysinfo import cpu_budget

    return int(cpu_budget().count)


def _redis(url: SecretStr) -> SecretStr:
    if not url.get_secret_value().startswith(("redis://", "rediss://", "redis+socket://")):
        raise ValueError("give a Redis server, as redis://HOST:6379/0")
    for server in with_escaped_password(url).get_secret_value().split(";"):
        _check_tls(dict(parse_qsl(urlsplit(server).query)))
    return url


def _check_tls(options: dict[str, str]) -> None:
    """Otherwise a slip here looks like a Redis that is down."""
    if options.get("ssl_cert_reqs", "required") not in _CERT_REQS:
        raise ValueError("ssl_cert_reqs is required, optional or none")
    for name in ("ssl_ca_certs", "ssl_certfile", "ssl_keyfile"):
        if name in options and not os.access(options[name], os.R_OK):
            raise ValueError(f"{name} names {options[name]}, which cannot be read")


class WorkerSettings(ShapeLimits, WebhookSettings):
    broker_url: Annotated[SecretStr, AfterValidator(_redis)] | None = None
    # Keeps installations that share one Redis apart.
    broker_prefix: str = "gridclear:"
    workers: PositiveInt = Field(default_factory=_cores)
    lease_seconds: float = Field(default=30, ge=0.5)
    log_level: Annotated[
        Literal["debug", "info", "warning", "error"], BeforeValidator(str.lower)
    ] = "info"

    time_limit_seconds: PositiveFloat = 172_800
    max_estimated_seconds: PositiveFloat = 86_400
    max_scenarios: PositiveInt = 10_000_000
    max_queued_runs: PositiveInt = 100_000
    max_study_points: PositiveInt = 10_000
    max_study_bytes: PositiveInt = 2**30
    max_result_values: PositiveInt = 30_000_000
    max_study_result_values: PositiveInt = 300_000_000
    max_workbook_values: PositiveInt = 5_000_000
    retention_days: float | None = Field(default=None, gt=0, le=MOST_DAYS)

    @property
    def heartbeat_seconds(self) -> float:
        """How often a lease is renewed, which is also how soon a cancellation is noticed."""
        return min(self.lease_seconds / 4, 1.0)

    @property
    def sweep_seconds(self) -> float:
        return min(self.lease_seconds / 2, 2.0)
