"""Every reference case, over HTTP, embedded and on Celery."""

import pytest

from tests.support.cases import assert_expected, case_params
from tests.support.requests import WAIT, post, result_of

SOLVED = ("pool", "oligopoly", "oligopsony", "bilateral", "premium_bid", "contract")


@pytest.mark.parametrize("case", case_params(*SOLVED, "refusal"))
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
