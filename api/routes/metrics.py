"""Prometheus metrics. They are read from the store, so any API process gives the whole picture."""

from collections import Counter
from collections.abc import Iterator
from itertools import accumulate
from typing import get_args

from fastapi import APIRouter, Response
from prometheus_client import CONTENT_TYPE_PLAIN_0_0_4, generate_latest
from prometheus_client.core import (
    CounterMetricFamily,
    GaugeMetricFamily,
    HistogramMetricFamily,
    Metric,
)
from prometheus_client.registry import Collector
from prometheus_client.utils import floatToGoString

from api.dependencies import TheService
from engines.catalog import ENGINES
from store import totals
from store.database import Database
from store.errors import StoreUnavailableError
from store.records import ErrorCode, Status, now

router = APIRouter(tags=["operation"])

_FAILURES = get_args(ErrorCode)


@router.get("/metrics", response_class=Response, responses={200: {"content": {"text/plain": {}}}})
def get_metrics(service: TheService) -> Response:
    """Totals over all workspaces, with nothing that names one."""
    text = generate_latest(_FromStore(service.database))
    return Response(text, media_type=CONTENT_TYPE_PLAIN_0_0_4)


class _FromStore(Collector):
    def __init__(self, database: Database) -> None:
        self._database = database

    def collect(self) -> Iterator[Metric]:
        try:
            backlog, finished = totals.backlog(self._database), totals.finished(self._database)
        except StoreUnavailableError:
            yield _store_up(0)
            return
        yield _store_up(1)
        yield from _waiting(backlog)
        yield from _counts(finished)
        yield _durations(finished)


def _store_up(value: int) -> Metric:
    return GaugeMetricFamily("gridclear_store_up", "Whether the store answers.", value)


def _waiting(backlog: totals.Backlog) -> Iterator[Metric]:
    age = now() - (backlog.oldest_queued_at or now())
    for name, meaning, value in (
        ("queue_depth", "Runs that have not started.", backlog.queued_runs),
        ("oldest_queued_seconds", "How long the oldest has waited.", max(age.total_seconds(), 0)),
        ("runs_running", "Runs that have started and not ended.", backlog.running_runs),
        ("steps_ready", "Steps that wait for a worker.", backlog.steps["ready"]),
        ("steps_leased", "Steps that are being computed.", backlog.steps["leased"]),
        ("webhooks_pending", "Calls that are still owed.", backlog.pending_deliveries),
    ):
        yield GaugeMetricFamily(f"gridclear_{name}", meaning, value)


def _counts(finished: list[totals.Total]) -> Iterator[Metric]:
    """Every series is there from 0, so that the first failure shows as an increase."""
    count: Counter[tuple[str, str]] = Counter()
    for total in finished:
        count[total.engine, total.outcome] += total.runs
    runs = CounterMetricFamily("gridclear_runs", "Finished runs.", labels=["engine", "status"])
    failures = CounterMetricFamily(
        "gridclear_run_failures", "Failed runs.", labels=["engine", "code"]
    )
    for engine in ENGINES:
        count[engine, Status.FAILED] = sum(count[engine, code] for code in _FAILURES)
        for status in (Status.SUCCEEDED, Status.FAILED, Status.CANCELLED):
            runs.add_metric([engine, status], count[engine, status])
        for code in _FAILURES:
            failures.add_metric([engine, code], count[engine, code])
    yield from (runs, failures)


def _durations(finished: list[totals.Total]) -> Metric:
    histogram = HistogramMetricFamily(
        "gridclear_run_duration_seconds", "From start to success.", labels=["engine"]
    )
    for engine in ENGINES:
        own = [t for t in finished if (t.engine, t.outcome) == (engine, Status.SUCCEEDED)]
        in_bucket = {total.up_to_seconds: total.runs for total in own}
        counts = accumulate(in_bucket.get(limit, 0) for limit in totals.BUCKETS_SECONDS)
        limits = map(floatToGoString, totals.BUCKETS_SECONDS)
        histogram.add_metric(
            [engine], list(zip(limits, counts, strict=True)), sum(t.seconds for t in own)
        )
    return histogram
