"""A real scheduler, on a machine whose clock goes a month forward and comes back."""

from contextlib import closing
from datetime import timedelta

import pytest

from store import runs, schedules
from store.records import now
from tests.support.deployment import Deployment
from tests.support.pages import ROOT
from tests.support.receiver import SECRET, Receiver
from tests.support.schedules import SPACE, history, schedule
from tests.support.servers import cluster_environment, eventually
from tests.support.stored import queued_run


# On SQLite, because there the store's clock is the one that is stepped.
@pytest.mark.parametrize("database_url", ["sqlite"], indirect=True)
def test_schedules_and_webhooks_go_on(database, database_url, tmp_path):
    def step_to(days):
        (tmp_path / "next").write_text(str(days))
        (tmp_path / "next").replace(tmp_path / "days")

    def days_to_wait():
        return (schedules.get(database, SPACE, made).next_fire_at - now()) / timedelta(days=1)

    step_to(0)
    made = schedule(database, now(), cron="@hourly")
    with Receiver([500]) as receiver, cluster_environment() as cluster:
        settings = {
            "GRIDCLEAR_DATABASE_URL": database_url,
            "GRIDCLEAR_WEBHOOK_HOSTS": receiver.host,
            "GRIDCLEAR_WEBHOOK_SECRET": SECRET,
            "PYTHONPATH": str(ROOT / "tests/support/stepped_clock"),
            "CLOCK_DAYS_FILE": str(tmp_path / "days"),
        }
        with closing(Deployment(tmp_path, {**cluster, **settings})) as deployment:
            scheduler = deployment.start("scheduler")
            scheduler.await_event("scheduler_ready")
            step_to(30)
            eventually(lambda: days_to_wait() > 29)
            runs.cancel(database, "default", queued_run(database, webhook_url=receiver.url))
            scheduler.await_event("webhook_failed")

            step_to(0)
            eventually(lambda: days_to_wait() < 1)
            scheduler.await_event("webhook_delivered")
    assert [firing.trigger for firing in history(database, made)].count("catch_up") == 1
