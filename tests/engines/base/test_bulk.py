import numpy as np
import pytest

from engines.base.bulk import json_pieces, parse_sharing_floats, shared_floats
from engines.catalog import ENGINES
from engines.spot.pool.schema import PoolCompanyResult
from tests.support.examples import solved_example


@pytest.mark.parametrize("name", ENGINES)
def test_a_result_in_pieces_is_the_same_json_and_reads_back_alike(name):
    *_, result = solved_example(name, next(iter(ENGINES[name].all_examples)))
    text = result.model_dump_json()
    assert "".join(json_pieces(result)) == text
    assert type(result).model_validate(parse_sharing_floats(text)).model_dump_json() == text


def test_equal_numbers_are_one_object_even_inside_a_model():
    figures = {"name": "A", "capacity_share": 1, "residual_supply_index": 0, "pivotal_periods": 0}
    series = shared_floats(np.array([2.5, 0.1, 2.5]))
    kept = PoolCompanyResult(**figures, residual_supply_index_by_period=series)
    first, second, third = kept.residual_supply_index_by_period
    assert (first, second) == (2.5, 0.1)
    assert first is third
