"""Every reference case, over HTTP, embedded and on Celery."""

import pytest

from tests.support.cases import CASES, assert_expected, case_params
from tests.support.requests import WAIT, post, post_files
from tests.support.shared_data import SHARED, shared_case_params

OWN = case_params(*sorted(path.stem for path in CASES.glob("*.json")))


def read(path):
    return ((CASES.parent if path.startswith("data/typed") else SHARED) / path).read_bytes()


@pytest.mark.parametrize(
    "case", [*OWN, *shared_case_params("adequacy"), *shared_case_params("matpower")]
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
