"""Each mode's answers over HTTP: every reference case, and runs that two processes share.

Embedded and Celery compute alike, so each takes half of the cases.
"""

from itertools import cycle

import pytest

from tests.support.cases import CASES, assert_expected, case_params
from tests.support.deployment import MODES, deployed
from tests.support.requests import WAIT, example, post, post_files, short_search
from tests.support.shared_data import SHARED, shared_case_params
from tests.support.undisturbed import undisturbed

OWN = case_params(*sorted(path.stem for path in CASES.glob("*.json")))
_OWN_TITLES = {case.id for case in OWN}
OUTSIDE = [
    case
    for name in ("adequacy", "matpower", "psse")
    for case in shared_case_params(name)
    if case.id not in _OWN_TITLES
]
EVENING = {
    "units": [{"capacity_mw": 100, "count": 3, "forced_outage_rate": 0.05, "mean_repair_hours": 9}],
    "demand_mw": [220, 290, 240],
}
IN_PARTS = (
    example("contract_premium", "ieej_west_10"),
    short_search(),
    # Two parts in each round: the first, and those that search for the credit.
    example("adequacy", "winter_weeks", scenarios=100_001, capacity_credit=["Battery"], **EVENING),
)


@pytest.fixture(
    scope="module",
    params=[pytest.param(mode, marks=pytest.mark.xdist_group(mode)) for mode in MODES],
)
def deployment(request, tmp_path_factory):
    with deployed(request.param, tmp_path_factory.mktemp(request.param)) as deployment:
        yield deployment


def read(path):
    own = CASES.parent / path
    return (own if own.is_file() else SHARED / path).read_bytes()


@pytest.mark.parametrize(
    ("deployment", "case"),
    [
        pytest.param(
            mode,
            *case.values,
            id=f"{mode}-{case.id}",
            marks=[*case.marks, pytest.mark.xdist_group(mode)],
        )
        for case, mode in zip([*OWN, *OUTSIDE], cycle(MODES))
    ],
    indirect=["deployment"],
    scope="module",
)
def test_case(deployment, case):
    if "files" in case:
        files = {field: read(path) for field, path in case["files"].items()}
        response = post_files(deployment.client, case["request"], files, case.get("options"), WAIT)
    else:
        response = post(deployment.client, case["request"], WAIT)
    answer = response.json()

    if "refused" in case:
        assert response.status_code == 422
        assert any(error["pointer"].startswith(case["refused"]) for error in answer["errors"])
    elif "failed" in case:
        assert answer["error"]["code"] == case["failed"]
    else:
        assert answer["status"] == "succeeded", answer
        assert_expected(answer["result"], case)


def test_two_processes_give_the_result_of_one_to_the_last_digit(deployment):
    runs = [post(deployment.client, request, WAIT).json() for request in IN_PARTS]
    assert [run["result"] for run in runs] == list(map(undisturbed, IN_PARTS))
    for worker in deployment.workers:
        assert {run["id"] for run in runs} & {step["run_id"] for step in worker.events("step_done")}
