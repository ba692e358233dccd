from datetime import timedelta

from prometheus_client.parser import text_string_to_metric_families

from store.records import now
from tests.support.cases import read_cases
from tests.support.requests import WAIT, post, quick_pool
from tests.support.service import serving
from tests.support.stored import queued_run


def test_metrics_count_what_happened_and_survive_its_removal(database):
    queued_run(database, engine="that no worker has", created_at=now() - timedelta(hours=1))
    with serving(database) as client:
        for _ in range(2):
            client.delete(post(client, quick_pool()).json()["links"]["self"])
        post(client, read_cases("refusal")[-1]["request"], WAIT)
        families = text_string_to_metric_families(client.get("/metrics").text)
    value = {
        (
            sample.name.removeprefix("gridclear_"),
            *(v for _, v in sorted(sample.labels.items())),
        ): sample.value
        for family in families
        for sample in family.samples
    }
    assert value["queue_depth",] == 1
    assert value["oldest_queued_seconds",] >= 3600
    assert value["runs_total", "pool", "succeeded"] == 2
    assert value["run_duration_seconds_count", "pool"] == 2
    assert value["run_duration_seconds_sum", "pool"] > 0
    assert value["runs_total", "bilateral", "failed"] == 1
    assert value["run_failures_total", "infeasible", "bilateral"] == 1
    assert value["run_failures_total", "internal", "bilateral"] == 0
