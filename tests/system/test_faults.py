"""An accepted run ends exactly once, with the result that an undisturbed run gives."""

import threading
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, contextmanager

import pytest

from store.database import Database
from tests.support.cluster import LEASE_SECONDS, TIME_LIMIT_SECONDS, is_running, own_cluster
from tests.support.own_servers import frozen
from tests.support.requests import post, rolling_day, short_search
from tests.support.servers import eventually
from tests.support.undisturbed import undisturbed

pytestmark = pytest.mark.xdist_group("faults")

STUDY = short_search()


@pytest.fixture(scope="module")
def cluster(tmp_path_factory):
    with own_cluster(tmp_path_factory.mktemp("faults")) as cluster:
        yield cluster


def accepted(cluster, request=STUDY, **options):
    response = cluster.client.post("/v1/runs", json=request, **options)
    assert response.status_code == 202, response.text
    return response.json()["id"]


def ended_once(cluster, run_id):
    eventually(lambda: cluster.endings(run_id))
    run = cluster.client.get(f"/v1/runs/{run_id}").raise_for_status().json()
    assert cluster.endings(run_id) == [run["status"]]
    return run


def assert_unharmed(cluster, run_id, request=STUDY):
    run = ended_once(cluster, run_id)
    assert run["status"] == "succeeded", run["error"]
    assert cluster.client.get(f"/v1/runs/{run_id}/result").json() == undisturbed(request)


@contextmanager
def mid_study(cluster):
    """Inside, each worker holds a part open. Afterwards the run must end unharmed."""
    cluster.heal()
    with cluster.sabotage.order("hold-part"):
        run_id = accepted(cluster)
        yield run_id, cluster.sabotage.holders(2)
    assert_unharmed(cluster, run_id)


def leases(cluster, run_id):
    held = "SELECT lease_token, attempts FROM steps WHERE run_id = %s AND state = 'leased'"
    return set(cluster.postgres.query(held, run_id))


def await_renewals(cluster, run_id):
    stale = "SELECT 1 FROM steps WHERE run_id = %s AND state = 'leased' AND lease_expires < %s"
    fresh_from = time.time() + LEASE_SECONDS
    eventually(lambda: not cluster.postgres.query(stale, run_id, fresh_from))


def test_a_killed_worker_leaves_no_process_and_another_takes_its_part(cluster):
    with mid_study(cluster) as (run_id, _):
        (child,) = cluster.workers[0].compute_processes()
        cluster.workers[0].kill()
        eventually(lambda: not is_running(child))
    assert cluster.events("lease_expired", run_id)


def test_a_rolling_study_resumes_at_the_window_whose_worker_was_killed(cluster):
    cluster.heal()
    with cluster.sabotage.order("hold-sequel"):
        run_id = accepted(cluster, rolling_day())
        (holder,) = cluster.sabotage.holders(1, "sequel")
        run = cluster.client.get(f"/v1/runs/{run_id}").json()
        assert (run["status"], run["progress"]) == ("running", pytest.approx(1 / 3, abs=0.01))
        (worker,) = (each for each in cluster.workers if each.pid == holder.ppid())
        worker.kill()
        eventually(lambda: not is_running(holder))
    assert_unharmed(cluster, run_id, rolling_day())
    assert cluster.events("lease_expired", run_id)
    kinds = sorted(done["kind"] for done in cluster.events("step_done", run_id))
    assert kinds == ["combine", "part", "plan", "sequel", "sequel"]
    cluster.heal()


def test_sigterm_hands_work_back_long_before_its_lease_ends(cluster):
    cluster.workers[0].kill()
    cluster.workers[0].wait()
    cluster.heal(GRIDCLEAR_LEASE_SECONDS="9999")
    with mid_study(cluster) as (run_id, _):
        cluster.workers[-1].terminate()
        assert cluster.workers[-1].wait(30) == 0
        waiting = "SELECT max(attempts) FROM steps WHERE run_id = %s AND state = 'ready'"
        assert cluster.postgres.query(waiting, run_id) == [(0,)]
    assert len(cluster.events("step_handed_back", run_id)) == 1


def test_a_killed_compute_process_is_replaced(cluster):
    with mid_study(cluster) as (run_id, holders):
        holders[0].kill()
        (death,) = eventually(lambda: cluster.events("compute_process_died", run_id))
    assert "signal 9" in death["cause"]


def test_a_killed_api_loses_nothing(cluster):
    with mid_study(cluster):
        cluster.server.kill()
        cluster.server.wait()
        cluster.heal()


def test_a_worker_that_wakes_after_its_lease_has_gone_changes_nothing(cluster):
    with mid_study(cluster) as (run_id, _):
        with frozen(cluster.workers[0].pid):
            eventually(lambda: cluster.events("lease_expired", run_id))
        eventually(lambda: cluster.events("step_dropped", run_id))


def test_a_message_delivered_twice_computes_nothing_twice(cluster):
    with mid_study(cluster) as (run_id, _):
        cluster.repeat_message()
    steps = [done["step"] for done in cluster.events("step_done", run_id)]
    assert len(steps) == len(set(steps)) > 2


def test_a_flushed_broker_loses_nothing(cluster):
    with mid_study(cluster):
        waiting = accepted(cluster)
        cluster.redis.command("FLUSHALL")
    assert_unharmed(cluster, waiting)
    assert_unharmed(cluster, accepted(cluster))


@pytest.mark.parametrize("outage", ["down", "frozen"])
def test_a_study_goes_on_through_an_outage_of_the_broker(cluster, outage):
    with mid_study(cluster), getattr(cluster.redis, outage)():
        assert cluster.client.get("/readyz").json()["broker"] == "down"


@pytest.mark.parametrize("outage", ["down", "frozen"])
def test_without_the_broker_a_run_is_accepted_and_starts_when_it_returns(cluster, outage):
    cluster.heal()
    with getattr(cluster.redis, outage)():
        ready = cluster.client.get("/readyz", timeout=3).raise_for_status().json()
        assert (ready["status"], ready["broker"]) == ("degraded", "down")
        run_id = accepted(cluster, timeout=3)
    assert_unharmed(cluster, run_id)
    assert cluster.client.get("/readyz").json()["status"] == "ok"


def test_cut_connections_cost_no_attempt(cluster):
    with mid_study(cluster) as (run_id, _):
        before = leases(cluster, run_id)
        cluster.cut_connections()
        await_renewals(cluster, run_id)
        assert leases(cluster, run_id) == before
    assert not cluster.events("lease_expired", run_id)


def test_three_outages_of_the_store_cost_no_attempt(cluster):
    with mid_study(cluster) as (run_id, _):
        before = leases(cluster, run_id)
        for _ in range(3):
            with cluster.postgres.down():
                refusal = post(cluster.client, STUDY)
                assert (refusal.status_code, refusal.headers["Retry-After"]) == (503, "5")
                assert cluster.client.get("/readyz").json()["store"] == "down"
                time.sleep(LEASE_SECONDS)
            await_renewals(cluster, run_id)
            assert leases(cluster, run_id) == before


def test_a_frozen_store_is_a_503_and_costs_no_attempt(cluster):
    with mid_study(cluster) as (run_id, _), cluster.postgres.frozen():
        refusal = cluster.client.post("/v1/runs", json=STUDY, timeout=20)
        assert (refusal.status_code, refusal.headers["Retry-After"]) == (503, "5")
    assert not cluster.events("lease_expired", run_id)


def test_a_slow_statement_is_not_taken_for_a_frozen_store(cluster):
    with closing(Database(cluster.postgres.url)) as database, database.connect() as connection:
        assert connection.exec_driver_sql("SELECT 7 FROM pg_sleep(2.5)").scalar() == 7


def test_fifty_posts_at_once_with_one_key_make_one_run(cluster):
    cluster.heal()
    together = threading.Barrier(50)

    def send(_):
        together.wait()
        response = post(cluster.client, {**STUDY, "name": "fifty"}, {"Idempotency-Key": "fifty"})
        return response.raise_for_status().json()["id"]

    with ThreadPoolExecutor(50) as pool:
        (run_id,) = set(pool.map(send, range(50)))
    assert cluster.postgres.query("SELECT id FROM runs WHERE name = 'fifty'") == [(run_id,)]
    assert_unharmed(cluster, run_id)


def test_a_part_that_always_crashes_fails_its_run_and_no_other(cluster):
    cluster.heal()
    with cluster.sabotage.order("crash"):
        doomed = accepted(cluster, short_search(seed=2))
        eventually(lambda: cluster.events("compute_process_died", doomed))
        assert_unharmed(cluster, accepted(cluster))
        assert ended_once(cluster, doomed)["error"]["code"] == "worker_lost"
    assert len(cluster.events("compute_process_died", doomed)) == 3


def test_cancelling_frees_every_core(cluster):
    cluster.heal()
    with cluster.sabotage.order("hold-part"):
        run_id = accepted(cluster)
        holders = cluster.sabotage.holders(2)
        cluster.client.post(f"/v1/runs/{run_id}/cancel").raise_for_status()
        eventually(lambda: not any(map(is_running, holders)), seconds=10)
    assert ended_once(cluster, run_id)["status"] == "cancelled"


def test_the_time_limit_frees_its_core(cluster):
    cluster.heal()
    with cluster.sabotage.order("hold-part"):
        with cluster.sabotage.order("hold-plan"):
            run_id = accepted(cluster)
            cluster.sabotage.holders(1, "plan")
            nearly_spent = "UPDATE runs SET compute_seconds = %s WHERE id = %s"
            cluster.postgres.query(nearly_spent, TIME_LIMIT_SECONDS - 3, run_id)
        holders = cluster.sabotage.holders(1)
        eventually(lambda: not any(map(is_running, holders)), seconds=10)
        assert ended_once(cluster, run_id)["error"]["code"] == "time_limit"
