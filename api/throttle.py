"""The request rate of each workspace, as this process sees it."""

import math
import time

from fastapi import Request

from api.dependencies import Workspace, settings_of
from api.problems import ProblemError


class Allowances:
    """A token bucket for each workspace. Only the event loop uses it, so it needs no lock."""

    def __init__(self, per_second: float, burst: int) -> None:
        self._per_second, self._burst = per_second, burst
        self._buckets: dict[str, tuple[float, float]] = {}

    def take(self, workspace: str, now: float) -> float:
        """0 if a request may go ahead, or else the seconds until one may."""
        tokens, counted_at = self._buckets.get(workspace, (self._burst, now))
        tokens = min(self._burst, tokens + (now - counted_at) * self._per_second)
        if tokens < 1:
            return (1 - tokens) / self._per_second
        self._buckets[workspace] = tokens - 1, now
        return 0


async def throttle(request: Request, workspace: Workspace) -> None:
    settings, state = settings_of(request), request.app.state
    if not hasattr(state, "allowances"):
        state.allowances = Allowances(settings.max_requests_per_second, settings.max_request_burst)
    if wait_seconds := state.allowances.take(workspace, time.monotonic()):
        raise ProblemError(
            429,
            "rate_limited",
            f"The workspace is past its {settings.max_requests_per_second:,g} requests a second "
            f"(GRIDCLEAR_MAX_REQUESTS_PER_SECOND) and its burst of {settings.max_request_burst:,} "
            "(GRIDCLEAR_MAX_REQUEST_BURST): slow down",
            headers={"Retry-After": str(math.ceil(wait_seconds))},
        )
