"""The options of a file, as the controls of a form."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from api.console.editing.words import label_of
from formats.files import FileOptions

_LABELS = {"where": "Only rows where", "stamps": "Time stamps mark", "decimal": "Decimal mark"}
_HINTS = {
    "where": "A column and the value that a row must have in it, such as zone=North.",
    "merge": "With true, a table updates the items that it names, and the others stay.",
}


@dataclass(frozen=True)
class Option:
    label: str
    hint: str
    choices: list[str]


def _choices(schema: dict[str, Any]) -> list[str]:
    if schema.get("type") == "boolean":
        return ["true"]
    return [schema["const"]] if "const" in schema else list(schema.get("enum", []))


OPTIONS = {
    name: Option(
        _LABELS.get(name) or label_of(name),
        _HINTS.get(name) or schema["description"],
        _choices(schema["anyOf"][0]),
    )
    for name, schema in FileOptions.model_json_schema()["properties"].items()
}


def typed_options(typed: Mapping[str, str], control: str) -> dict[str, str]:
    """Those that are set for the file of this control."""
    options = {name: typed.get(f"{control}-{name}", "").strip() for name in OPTIONS}
    return {name: value for name, value in options.items() if value}
