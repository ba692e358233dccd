import pytest

from engines.spot.pool.schema import PoolInput
from tests.support.cases import case_params
from tests.support.pool import fleet
from tests.support.refusals import refusal


@pytest.mark.parametrize("case", case_params("refusal", engine="pool"))
def test_reference_refusal(case):
    (pointer,) = refusal(PoolInput, case["request"]["input"])
    assert f"/input{pointer}".startswith(case["refused"])


@pytest.mark.parametrize(
    ("change", "pointer", "advice"),
    [
        ({"designs": ["pool_hybrid"]}, "/generators/0/efficiency", "pool_hybrid needs it"),
        ({"lolp": "computed"}, "/generators/0/forced_outage_rate", "lolp needs it"),
        ({"lolp": "compute"}, "/lolp", "'computed'"),
        ({"lolp": 1.5}, "/lolp", "at most 1"),
        ({"designs": ["pool", "pool"]}, "/designs/1", "once"),
        ({"designs": ["auction"]}, "/designs/0", "single_buyer"),
        ({"generators": fleet((1, 1), efficiency=46)}, "/generators/0/efficiency", "at most 1"),
        ({"generators": fleet(([1, 2], 1))}, "/generators/0/capacity_mw", "one per period"),
        ({"demand_mw": []}, "/demand_mw", "at least 1"),
        ({"demand_mw": [-1]}, "/demand_mw/0", "at least 0"),
        (
            {"generators": fleet(*[(1, 1)] * 50), "demand_mw": [1] * 80_001},
            "/demand_mw",
            "summary",
        ),
    ],
)
def test_refusal_names_the_field_and_the_remedy(change, pointer, advice):
    given = {"generators": fleet((100, 30)), "demand_mw": [50]} | change
    assert advice in refusal(PoolInput, given)[pointer]
