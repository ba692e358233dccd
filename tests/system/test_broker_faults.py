"""A real cluster on a Redis that speaks TLS and stops taking writes, among Celery's variables."""

import sys
from contextlib import ExitStack, closing

import psutil
import pytest

from store import schema
from store.database import Database
from tests.support.brokers import TlsRedis, failing_snapshots, replica
from tests.support.cluster import Sabotage
from tests.support.deployment import Deployment
from tests.support.own_servers import Redis, own
from tests.support.requests import finished, post, result_of, short_search
from tests.support.servers import eventually, own_database

pytestmark = pytest.mark.xdist_group("broker_faults")


@pytest.fixture(scope="module")
def cluster(tmp_path_factory):
    folder = tmp_path_factory.mktemp("cluster")
    with own_database() as database_url, own(TlsRedis) as redis, own(Redis) as other:
        sabotage = Sabotage(folder)
        url = f"rediss://127.0.0.1:{redis.tls_port}/0?ssl_ca_certs={redis.certificate}"
        ours = {"DATABASE_URL": database_url, "BROKER_URL": url, "WORKERS": "1"}
        environment = {
            **{f"GRIDCLEAR_{name}": value for name, value in ours.items()},
            **{f"CELERY_BROKER{kind}_URL": other.url for kind in ("", "_READ", "_WRITE")},
            "CELERY_RESULT_BACKEND": other.url,
            "CELERY_CONFIG_MODULE": "another_program.config",
            "CELERY_LOADER": "another_program:Loader",
            "DJANGO_SETTINGS_MODULE": "another_program.settings",
            **sabotage.environment,
        }
        with closing(Deployment(folder, environment)) as cluster:
            cluster.redis, cluster.other, cluster.sabotage = redis, other, sabotage
            cluster.calls_to_other = _connections(other)
            with closing(Database(database_url)) as database:
                schema.migrate(database)
            cluster.worker, cluster.scheduler = cluster.start("worker"), cluster.start("scheduler")
            cluster.serve()
            cluster.worker.await_event("worker_ready")
            yield cluster


def _connections(server):
    return server.command("INFO")["total_connections_received"]


def _await_tries(worker, count):
    before = len(worker.events("broker_unavailable"))
    eventually(lambda: len(worker.events("broker_unavailable")) >= before + count, 20)


def _open_files(process):
    return psutil.Process(process.pid).num_fds()


def test_celerys_own_variables_are_ignored(cluster):
    assert result_of(cluster.client, short_search())["total_profit"] > 0
    # The one is this very question.
    assert _connections(cluster.other) == cluster.calls_to_other + 1


@pytest.mark.parametrize("refusing", [replica, failing_snapshots])
def test_an_idle_worker_waits_for_a_redis_that_takes_writes(cluster, refusing):
    with refusing(cluster.redis):
        run = post(cluster.client, short_search()).raise_for_status().json()
        assert cluster.client.get("/readyz").json()["broker"] == "read_only"
        _await_tries(cluster.worker, 1)
        before = _open_files(cluster.worker)
        _await_tries(cluster.worker, 2)
        eventually(lambda: _open_files(cluster.worker) <= before, 1)
    assert finished(cluster.client, run)["status"] == "succeeded"
    assert cluster.client.get("/readyz").json()["broker"] == "ok"


def test_a_worker_that_was_busy_throughout_takes_calls_again(cluster):
    with ExitStack() as failover:
        with cluster.sabotage.order("hold-part"):
            run = post(cluster.client, short_search()).json()
            cluster.sabotage.holders(1)
            failover.enter_context(replica(cluster.redis))
        assert finished(cluster.client, run)["status"] == "succeeded"
        _await_tries(cluster.worker, 1)
    assert result_of(cluster.client, short_search())["total_profit"] > 0


def test_a_worker_that_cannot_go_on_exits_non_zero(cluster):
    cluster.redis.command("LPUSH", "gridclear:wake", "not a message")
    assert cluster.worker.wait(30) == 1
    assert cluster.worker.events("worker_failed")


def test_a_waiting_worker_stops_cleanly_when_asked(cluster):
    with replica(cluster.redis):
        worker = cluster.start("worker")
        assert "read only" in worker.await_event("broker_unavailable")["cause"]
        worker.terminate()
        assert worker.wait(30) == 0
    assert "Traceback" not in worker.log.read_text()


def test_a_scheduler_that_cannot_go_on_exits_non_zero(cluster):
    broken = (
        "from celery import beat; from cli.main import app;"
        "beat.Scheduler.tick = lambda self: 1 / 0; app(['scheduler'])"
    )
    scheduler = cluster.launch([sys.executable, "-c", broken])
    assert scheduler.wait(30) == 1
    assert scheduler.events("scheduler_ready")
