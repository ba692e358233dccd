"""Every reference case, over HTTP, embedded and on Celery."""

import pytest

from tests.support.cases import CASES, assert_expected, case_params
from tests.support.requests import WAIT, post, result_of
from tests.support.shared_data import shared_case_params

NAMES = sorted(path.stem for path in CASES.glob("*.json"))


@pytest.mark.parametrize("case", [*case_params(*NAMES), *shared_case_params("adequacy")])
def test_case(deployment, case):
    if "expect" in case:
        assert_expected(result_of(deployment.client, case["request"]), case)
        return
    response = post(deployment.client, case["request"], WAIT)
    if "failed" in case:
        assert response.json()["error"]["code"] == case["failed"]
    else:
        assert response.status_code == 422
        assert any(e["pointer"].startswith(case["refused"]) for e in response.json()["errors"])
