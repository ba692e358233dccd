"""The bodies that /docs offers to post. Each works as it stands."""

from collections.abc import Mapping
from typing import Any

from engines.base.engine import Example
from engines.catalog import ENGINES

_FIRST_RUN = {
    "engine": "pool",
    "name": "Three hours",
    "currency": "EUR",
    "input": {
        "generators": [
            {"name": "Coal", "capacity_mw": 400, "price": 45},
            {"name": "Gas", "capacity_mw": 300, "price": 80},
        ],
        "demand_mw": [350, 520, 610],
    },
}
_FIRST_STUDY = _FIRST_RUN | {"vary": {"/generators/Gas/price": [60, 80, 100]}}
_NIGHTLY = {"name": "Nightly", "cron": "0 2 * * *", "timezone": "Europe/Berlin", "run": _FIRST_RUN}
_PLAIN: dict[str, dict[str, Any]] = {
    "RunRequest": {"A first run": _FIRST_RUN},
    "StudyRequest": {"Three prices of gas": _FIRST_STUDY},
    "ScheduleRequest": {"Every night at 02:00": _NIGHTLY},
    "ScheduleChange": {"Weekdays at 05:30": {"cron": "30 5 * * 1-5"}},
}


def shortest(engine: str, examples: Mapping[str, Example]) -> dict[str, Any]:
    return min((each.request(engine) for each in examples.values()), key=lambda b: len(str(b)))


def bodies(schema: str) -> dict[str, Any]:
    """OpenAPI's `examples` of a request body. Swagger shows the first."""
    found = dict(_PLAIN.get(schema, {}))
    for name, engine in ENGINES.items():
        examples = engine.studies if schema == "StudyRequest" else engine.examples
        if examples and schema in ("RunRequest", "StudyRequest"):
            body = shortest(name, examples)
            found[f"{name}: {body['name']}"] = body
    return {
        f"example_{at}": {"summary": title, "value": body}
        for at, (title, body) in enumerate(found.items(), 1)
    }
