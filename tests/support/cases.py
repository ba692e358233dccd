"""The reference cases in tests/cases, and how a result is held against one."""

import json
from pathlib import Path

import pytest

from engines.base.stages import Plan

CASES = Path(__file__).parent.parent / "cases"


def read_cases(name, folder=CASES):
    return json.loads((folder / f"{name}.json").read_text(encoding="utf-8"))


def case_params(*names, engine=None):
    return [
        pytest.param(case, id=case["title"])
        for name in names
        for case in read_cases(name)
        if engine in (None, case["request"]["engine"])
    ]


def value_at(node, path):
    """A step of the path is a key, the name or bus of a list's item, or #index."""
    for step in path.split("/"):
        if isinstance(node, dict):
            node = node[step]
        elif step.startswith("#"):
            node = node[int(step[1:])]
        else:
            (node,) = (item for item in node if item.get("name", item.get("bus")) == step)
    return node


def assert_expected(result, case):
    """An estimate may miss by four standard errors, which must be under 5% of the value."""
    assert result["checks"]
    assert all(check["passed"] for check in result["checks"])
    for expected in case["expect"]:
        path = expected["path"]
        figure, standard_error = value_at(result, path), 0
        if isinstance(figure, dict):
            figure, standard_error = figure["mean"], figure["standard_error"]
        if "over" in expected:
            figure /= value_at(result, expected["over"])
        if "between" in expected:
            assert expected["between"][0] <= figure <= expected["between"][1], path
            continue
        size = abs(expected["value"])
        assert standard_error <= 0.05 * size, path
        room = expected.get("abs", 0) + expected.get("rel", 0) * size + 4 * standard_error
        assert figure == pytest.approx(expected["value"], abs=room, rel=0), path


def solve(engine, given):
    return engine.solve(engine.input_model.model_validate(given))


def solve_through_json(engine, given):
    """Solve as workers do: the parts out of order, and everything between stages as JSON."""

    def stored(model, message):
        return model.model_validate_json(message.model_dump_json())

    stages = engine.stages
    given = stored(engine.input_model, engine.input_model.model_validate(given))
    reached = stages.plan(given)
    while isinstance(reached, Plan):
        shared = stored(stages.shared_model, reached.shared)
        outcomes = [
            stages.compute(given, shared, stored(stages.part_model, part))
            for part in reversed(reached.parts)
        ]
        outcomes = [stored(stages.outcome_model, outcome) for outcome in reversed(outcomes)]
        reached = stages.combine(given, shared, outcomes)
    return engine.certify(given, reached)


def told(engine, given):
    """The findings of a run in euros."""
    given = engine.read_input(given)
    return list(engine.findings(given, engine.solve(given), "EUR"))
