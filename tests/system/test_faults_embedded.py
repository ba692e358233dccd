"""The same promise from one `gridclear serve` on SQLite."""

from contextlib import closing

import pytest

from tests.support.cluster import LEASE_SECONDS, Sabotage, is_running
from tests.support.deployment import Deployment
from tests.support.requests import finished, post, rolling_day, short_search
from tests.support.servers import eventually
from tests.support.undisturbed import undisturbed

pytestmark = pytest.mark.xdist_group("embedded_faults")

STUDY = short_search()


@pytest.fixture(scope="module")
def service(tmp_path_factory):
    folder = tmp_path_factory.mktemp("embedded_faults")
    sabotage = Sabotage(folder)
    settings = {
        "GRIDCLEAR_DATABASE_URL": f"sqlite:///{folder / 'store.db'}",
        "GRIDCLEAR_WORKERS": "1",
        "GRIDCLEAR_LEASE_SECONDS": str(LEASE_SECONDS),
    }
    with closing(Deployment(folder, {**settings, **sabotage.environment})) as service:
        service.sabotage, service.server = sabotage, service.serve()
        yield service


def test_a_killed_server_leaves_no_process_and_resumes_its_run(service):
    with service.sabotage.order("hold-part"):
        run = post(service.client, STUDY).json()
        (holder,) = service.sabotage.holders(1)
        service.server.kill()
        eventually(lambda: not is_running(holder))
    service.server = service.serve()
    assert finished(service.client, run)["status"] == "succeeded"
    assert service.client.get(f"/v1/runs/{run['id']}/result").json() == undisturbed(STUDY)


def test_a_rolling_study_is_cancelled_between_windows_and_another_outlives_its_process(service):
    with service.sabotage.order("hold-sequel"):
        cancelled = post(service.client, rolling_day()).json()
        (holder,) = service.sabotage.holders(1, "sequel")
        service.client.post(f"/v1/runs/{cancelled['id']}/cancel").raise_for_status()
        eventually(lambda: not is_running(holder))
        run = post(service.client, rolling_day()).json()
        service.sabotage.holders(1, "sequel")[0].kill()
    assert finished(service.client, cancelled)["status"] == "cancelled"
    assert finished(service.client, run)["status"] == "succeeded"
    assert service.client.get(f"/v1/runs/{run['id']}/result").json() == undisturbed(rolling_day())


def test_a_process_spawned_after_an_upgrade_in_place_starts_the_run_afresh(service):
    with service.sabotage.order("upgrade"):
        with service.sabotage.order("hold-part"):
            run = post(service.client, STUDY).json()
            service.sabotage.holders(1)[0].kill()
        ended = finished(service.client, run)
    assert (ended["status"], ended["engine_version"]) == ("succeeded", run["engine_version"] + 1)
    done = [step for step in service.server.events("step_done") if step["run_id"] == run["id"]]
    assert [step["kind"] for step in done[:3]] == ["plan", "plan", "part"]
