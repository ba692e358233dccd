"""The made-up systems that ship as examples, each in one copy for all engines."""

import json
from importlib.resources import files
from typing import Any

_FOLDER = files(__package__) / "examples"
EXAMPLE_CURRENCY = "EUR"
EXAMPLE_SYSTEMS = sorted(path.name.removesuffix(".json") for path in _FOLDER.iterdir())


def example_system(name: str) -> dict[str, Any]:
    """The `system` and its timeline, as fields of an input."""
    return dict(json.loads((_FOLDER / f"{name}.json").read_bytes()))
