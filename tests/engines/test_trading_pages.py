"""The answer that a page shows is the real one."""

import json

import pytest

from engines.catalog import ENGINES
from tests.support.pages import blocks


def assert_part(shown, real):
    if isinstance(shown, dict):
        for field, value in shown.items():
            assert_part(value, real[field])
    elif isinstance(shown, list):
        for pair in zip(shown, real, strict=True):
            assert_part(*pair)
    else:
        assert real == pytest.approx(shown)


@pytest.mark.parametrize("name", ["market_coupling", "ftr_auction"])
def test_the_opening_request_gives_the_answer_shown(name):
    page, engine = f"docs/models/{name}.md", ENGINES[name]
    request = json.loads(blocks(page)[0].split("-d '")[1].strip().removesuffix("'"))
    result = engine.solve(engine.read_input(request["input"]))
    assert_part(json.loads(blocks(page, "json")[0]), result.model_dump())
