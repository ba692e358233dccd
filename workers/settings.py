"""How runs are executed."""

import os
from typing import Annotated, Literal

from pydantic import AfterValidator, BeforeValidator, Field, PositiveFloat, PositiveInt, SecretStr

from engines.base.shape import ShapeLimits
from store.settings import with_escaped_password
from workers.retention import MOST_DAYS
from workers.webhooks.settings import WebhookSettings


def _cores() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def _redis(url: SecretStr) -> SecretStr:
    if not url.get_secret_value().startswith(("redis://", "rediss://", "redis+socket://")):
        raise ValueError("give a Redis server, as redis://HOST:6379/0")
    return with_escaped_password(url)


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
    retention_days: float | None = Field(default=None, gt=0, le=MOST_DAYS)

    @property
    def heartbeat_seconds(self) -> float:
        """How often a lease is renewed, which is also how soon a cancellation is noticed."""
        return min(self.lease_seconds / 4, 1.0)

    @property
    def sweep_seconds(self) -> float:
        return min(self.lease_seconds / 2, 2.0)
