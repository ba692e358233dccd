"""An engine's JSON schema, cut down to what the script needs to draw its form."""

from functools import cache
from typing import Any

from pydantic import BaseModel

from api.console.editing.words import label_of
from engines.base.fields import Location
from engines.base.terms import unit_at

Schema = dict[str, Any]
Shape = dict[str, Any]

_SINGLE = {"number": "number", "integer": "number", "string": "text", "boolean": "flag"}
_LISTS = {"number": "numbers", "text": "names", "choice": "choices", "group": "table"}


@cache
def shape_of(model: type[BaseModel]) -> Shape:
    schema = model.model_json_schema()
    return _Shaper(schema.get("$defs", {})).shape(schema, ())


class _Shaper:
    def __init__(self, definitions: dict[str, Schema]) -> None:
        self._definitions = definitions

    def shape(self, schema: Schema, at: Location) -> Shape:
        if "$ref" in schema:
            return self.shape(self._definitions[schema["$ref"].rpartition("/")[2]], at)
        if members := schema.get("anyOf") or schema.get("oneOf"):
            return _one_of([self.shape(each, at) for each in members if each.get("type") != "null"])
        if "enum" in schema or "const" in schema:
            return {"kind": "choice", "choices": schema.get("enum") or [schema["const"]]}
        if "properties" in schema:
            return {
                "kind": "group",
                "fields": [self._field(schema, n, at) for n in schema["properties"]],
            }
        if schema["type"] == "array":
            item = _merged(self.shape(schema["items"], at))
            return {**item, "kind": _LISTS[item["kind"]], "isPair": schema.get("maxItems") == 2}
        if schema["type"] == "object":
            return {"kind": "map", "entry": self.shape(schema["additionalProperties"], at)}
        return {"kind": _SINGLE[schema["type"]]}

    def _field(self, model: Schema, name: str, within: Location) -> Shape:
        schema, at = model["properties"][name], (*within, name)
        return self.shape(schema, at) | {
            "name": name,
            "label": label_of(name),
            "unit": unit_at(at),
            "help": schema.get("description", ""),
            "required": name in model.get("required", ()),
            "default": schema.get("default"),
        }


def _one_of(members: list[Shape]) -> Shape:
    members = [each for member in members for each in member.get("variants", [member])]
    match [member["kind"] for member in members]:
        case [_] | ["text", "number"]:
            return members[0]
        case ["number", "numbers"]:
            return {"kind": "varying"}
        case ["number", "choice"]:
            return {"kind": "number", "words": members[1]["choices"]}
    return {"kind": "either", "variants": members}


def _merged(item: Shape) -> Shape:
    """Items of several kinds share one table, which has the columns of them all."""
    if item["kind"] != "either":
        return item
    kinds = [{field["name"]: field for field in each["fields"]} for each in item["variants"]]
    fields = {name: field for kind in reversed(kinds) for name, field in kind.items()}
    return {
        "kind": "group",
        "fields": [
            fields[name] | {"required": all(kind.get(name, {}).get("required") for kind in kinds)}
            for name in dict.fromkeys(name for kind in kinds for name in kind)
        ],
    }
