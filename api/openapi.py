"""The OpenAPI document, with a typed request for each engine of the catalog.

Routes parse their own bodies, off the event loop, so FastAPI does not see those models.
"""

from collections.abc import Sequence
from typing import Any, Literal, cast

from fastapi import FastAPI
from pydantic import BaseModel, create_model
from pydantic.json_schema import models_json_schema

from engines.catalog import ENGINES
from workers.requests import RunRequest

_SCHEMAS = "#/components/schemas/"


def json_body(schema: str) -> dict[str, Any]:
    """The `openapi_extra` of a route whose body is this component."""
    content = {"application/json": {"schema": {"$ref": _SCHEMAS + schema}}}
    return {"requestBody": {"required": True, "content": content}}


def _json_text(description: str) -> dict[str, str]:
    return {"type": "string", "description": f"JSON text: {description}"}


_FILE = {"type": "string", "format": "binary"}
_RUN_PARTS = {
    "type": "object",
    "required": ["engine"],
    "properties": {
        "engine": {"type": "string", "enum": list(ENGINES)},
        "input": _json_text("the fields that no file fills"),
        "options": _json_text("the FileOptions of each file, by its field"),
        "name": {"type": "string"},
        "description": {"type": "string"},
        "webhook_url": {"type": "string"},
        "labels": _json_text("keys and values"),
        "datasets": _json_text("a dataset for each field that one fills"),
    },
    "additionalProperties": _FILE,
}
RUN_FORM = {
    "requestBody": {"required": True, "content": {"multipart/form-data": {"schema": _RUN_PARTS}}}
}
DATASET_BODY = {
    "requestBody": {"required": True, "content": {"application/octet-stream": {"schema": _FILE}}}
}


def install(app: FastAPI, unseen_models: Sequence[type[BaseModel]]) -> None:
    generate = app.openapi
    completed: dict[str, Any] = {}

    def openapi() -> dict[str, Any]:
        if not completed:
            document = generate()
            _add_models(document["components"]["schemas"], unseen_models)
            completed.update(document)
        return completed

    app.openapi = openapi  # type: ignore[method-assign]


def _add_models(schemas: dict[str, Any], models: Sequence[type[BaseModel]]) -> None:
    requests = {name: _request_model(name) for name in ENGINES}
    _, generated = models_json_schema(
        [(model, "validation") for model in (*requests.values(), *models)],
        by_alias=True,
        ref_template=_SCHEMAS + "{model}",
    )
    for name, schema in generated["$defs"].items():
        # A model that results share with inputs takes the input's looser form.
        schemas[name] = schema
    references = {name: _SCHEMAS + model.__name__ for name, model in requests.items()}
    schemas["RunRequest"] = {
        "oneOf": [{"$ref": reference} for reference in references.values()],
        "discriminator": {"propertyName": "engine", "mapping": references},
    }
    for name, model in requests.items():
        examples = [example.request(name) for example in ENGINES[name].examples.values()]
        schemas[model.__name__]["examples"] = [min(examples, key=lambda body: len(str(body)))]


def _request_model(name: str) -> type[BaseModel]:
    return create_model(
        f"{name.title().replace('_', '')}Request",
        __base__=RunRequest,
        __doc__=ENGINES[name].summary,
        engine=(cast(Any, Literal)[name], ...),
        input=(ENGINES[name].input_model, ...),
    )
