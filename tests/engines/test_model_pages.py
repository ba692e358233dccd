"""Each model's page opens with a question, a request that runs, and its real answer."""

import json
import re
from decimal import Decimal

import pytest

from engines.catalog import ENGINES
from tests.support.pages import ROOT, blocks
from workers.requests import RunRequest

# The network is a definition that engines share, and has no request of its own.
PAGES = sorted({*ENGINES, *(page.stem for page in (ROOT / "docs/models").iterdir())} - {"network"})


def assert_part(shown, real, rounded):
    if isinstance(shown, dict):
        for field, value in shown.items():
            assert_part(value, real[field], rounded)
    elif isinstance(shown, list):
        for pair in zip(shown, real, strict=True):
            assert_part(*pair, rounded)
    elif not isinstance(shown, Decimal):
        assert real == shown
    elif rounded:
        assert Decimal(real).quantize(shown) == shown
    else:
        assert real == pytest.approx(float(shown))


@pytest.mark.parametrize("name", PAGES)
def test_the_opening_request_gives_the_answer_shown(name):
    page = f"docs/models/{name}.md"
    opening = (ROOT / page).read_text().partition("\n## ")[0]
    assert re.search(r"\?\s.*```sh.*```json.*```\n\n\w", opening, re.DOTALL)

    request = RunRequest.model_validate_json(blocks(page)[0].split("'")[-2])
    assert (request.engine, request.currency) == (name if name in ENGINES else "adequacy", "EUR")
    engine = ENGINES[request.engine]
    result = engine.solve(engine.read_input(request.input))
    shown = json.loads(blocks(page, "json")[0], parse_float=Decimal, parse_int=Decimal)
    assert_part(shown, result.model_dump(mode="json"), "the result, rounded:" in opening)


@pytest.mark.parametrize("name", PAGES)
def test_a_page_puts_its_use_before_its_method(name):
    headings = re.findall(r"^## (.*)", (ROOT / f"docs/models/{name}.md").read_text(), re.MULTILINE)
    assert headings[:4] == ["Input", "Rules", "Result", "Warnings"]
    assert "Method" not in headings[:-1]
