import pytest

from tests.support.deployment import deployed
from tests.support.requests import WAIT, example, post, result_of, short_search

EVENING = {
    "units": [{"capacity_mw": 100, "count": 3, "forced_outage_rate": 0.05, "mean_repair_hours": 9}],
    "demand_mw": [220, 290, 240],
}
STUDIES = (
    example("contract_premium", "ieej_west_10"),
    short_search(),
    # Two parts in each round: the first, and those that search for the credit.
    example("adequacy", "winter_weeks", scenarios=100_001, capacity_credit=["Battery"], **EVENING),
)


@pytest.fixture(scope="session")
def on_one_process(tmp_path_factory):
    with deployed("embedded", tmp_path_factory.mktemp("alone"), processes=1) as alone:
        return [result_of(alone.client, study) for study in STUDIES]


def test_two_processes_give_the_result_of_one_to_the_last_digit(deployment, on_one_process):
    runs = [post(deployment.client, study, WAIT).json() for study in STUDIES]
    assert [run["result"] for run in runs] == on_one_process
    for worker in deployment.workers:
        assert {run["id"] for run in runs} & {step["run_id"] for step in worker.events("step_done")}
