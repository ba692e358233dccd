"""Every reference case over HTTP. Embedded and Celery compute alike, so each takes half."""

from itertools import cycle

import pytest

from tests.support.cases import CASES, assert_expected, case_params
from tests.support.deployment import MODES
from tests.support.requests import WAIT, post, post_files
from tests.support.shared_data import SHARED, shared_case_params

OWN = case_params(*sorted(path.stem for path in CASES.glob("*.json")))
_OWN_TITLES = {case.id for case in OWN}
OUTSIDE = [
    case
    for name in ("adequacy", "matpower", "psse")
    for case in shared_case_params(name)
    if case.id not in _OWN_TITLES
]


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
    scope="session",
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
