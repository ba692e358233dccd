"""What the service assumes of every engine."""

import re
from pathlib import Path

import pytest

from engines.catalog import ENGINES
from tests.support.examples import EXAMPLES, solved_example


@pytest.mark.parametrize(("name", "example"), EXAMPLES)
def test_a_stored_result_gives_whole_tables_and_figures(name, example):
    engine = ENGINES[name]
    given, solved = solved_example(name, example)
    result = engine.result_model.model_validate_json(solved.model_dump_json())
    assert (result, result.engine) == (solved, name)

    tables = engine.tables(given, result)
    assert any(table.leading for table in tables)
    assert len({table.name for table in tables}) == len(tables)
    for table in tables:
        assert re.fullmatch(r"[a-z0-9_]{1,31}", table.name)
        assert len({column.name for column in table.columns}) == len(table.columns)
        assert {len(row) for row in table.rows()} <= {len(table.columns)}
    figures = engine.headline(result)
    assert len({figure.name for figure in figures}) == len(figures) > 0


@pytest.mark.parametrize("name", ENGINES)
def test_an_engine_has_a_page_that_names_every_input_field(name):
    page = (Path(__file__).parents[2] / f"docs/models/{name}.md").read_text()
    fields = dict(ENGINES[name].input_model.model_fields)
    linked = "".join(
        (Path(__file__).parents[2] / "docs/models" / link).read_text()
        for link in set(re.findall(r"\]\((\w+\.md)", page))
    )
    if system_model := ENGINES[name].system_model:
        assert "](../systems.md" in page
        fields |= system_model.model_fields
        linked += (Path(__file__).parents[2] / "docs/systems.md").read_text()
    assert [field for field in fields if field not in page + linked] == []
