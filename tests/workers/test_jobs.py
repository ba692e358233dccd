from dataclasses import replace

from engines.base.results import Check
from engines.base.stages import in_one_part
from engines.catalog import ENGINES
from tests.support.requests import quick_pool
from workers.jobs import solve_at_once

POOL = ENGINES["pool"]
GIVEN = POOL.input_model.model_validate(quick_pool()["input"])


def test_a_result_that_fails_a_check_is_withheld():
    ending = solve_at_once(replace(POOL, check=lambda *_: [Check.of("energy", 5)]), GIVEN)
    assert (ending.result, ending.error.code) == (None, "check_failed")
    assert "energy (residual 5)" in ending.error.message


def test_a_fault_in_an_engine_shows_the_caller_no_trace():
    broken = in_one_part(lambda _: {}["a secret"], POOL.result_model)
    error = solve_at_once(replace(POOL, stages=broken), GIVEN).error
    assert error.code == "internal"
    assert "secret" not in error.message
