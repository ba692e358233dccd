"""The West 10 study, and how long a real service takes over it."""

# The test helpers have no annotations.
# mypy: allow-untyped-calls

import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import datetime
from pathlib import Path
from typing import Any

from tests.support.deployment import deployed
from tests.support.requests import WAIT, example, post


def west_10(**changes: Any) -> Any:
    return example("contract_premium", "ieej_west_10", **changes)


@contextmanager
def service(mode: str, workers: int) -> Iterator[Any]:
    with (
        tempfile.TemporaryDirectory() as folder,
        deployed(mode, Path(folder), processes=workers) as deployment,
    ):
        yield deployment


def timed_run(deployment: Any, request: Any) -> tuple[float, Any]:
    """The seconds from `started_at` to `finished_at`, and the result."""
    run = post(deployment.client, request, WAIT).raise_for_status().json()
    if run["status"] != "succeeded":
        raise RuntimeError(f"The run is {run['status']}: {run['error']}")
    started, finished = (datetime.fromisoformat(run[at]) for at in ("started_at", "finished_at"))
    return (finished - started).total_seconds(), run["result"]
