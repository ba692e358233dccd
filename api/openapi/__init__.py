"""The OpenAPI document, with a typed request for each engine of the catalog.

Routes parse their own bodies, off the event loop, so FastAPI does not see those models.
"""

from collections.abc import Sequence
from typing import Annotated, Any, Literal, cast

from fastapi import FastAPI
from pydantic import BaseModel, Field, WithJsonSchema, create_model
from pydantic.json_schema import models_json_schema
from starlette.middleware import Middleware

from api.openapi.examples import bodies, shortest
from api.openapi.webhooks import EVENTS, webhooks
from api.routes.methods import Methods
from engines.catalog import ENGINES
from workers.requests import DatasetReference, RunRequest
from workers.studies import StudyRequest

_SCHEMAS = "#/components/schemas/"


def json_body(schema: str) -> dict[str, Any]:
    """The `openapi_extra` of a route whose body is this component."""
    content = {"application/json": {"schema": {"$ref": _SCHEMAS + schema}}}
    return {"requestBody": {"required": True, "content": content}}


def _json_text(description: str) -> dict[str, str]:
    return {"type": "string", "description": f"JSON text: {description}"}


_FILE = {"type": "string", "format": "binary"}
_RUN_PARTS: dict[str, Any] = {
    "type": "object",
    "required": ["engine"],
    "properties": {
        "engine": {"type": "string", "enum": list(ENGINES)},
        "input": _json_text("the fields that no file fills"),
        "options": _json_text("the FileOptions of each file, by its field"),
        "name": {"type": "string"},
        "description": {"type": "string"},
        "currency": {"type": "string"},
        "webhook_url": {"type": "string"},
        "labels": _json_text("keys and values"),
        "datasets": _json_text("a dataset for each field that one fills"),
    },
    "additionalProperties": _FILE,
}
_STUDY_PARTS = _RUN_PARTS | {
    "required": ["engine", "vary"],
    "properties": _RUN_PARTS["properties"]
    | {
        "vary": _json_text("the values to try at each JSON pointer into the input"),
        "mode": {"type": "string", "enum": ["grid", "zip"]},
    },
}
RUN_FORM, STUDY_FORM = (
    {"requestBody": {"required": True, "content": {"multipart/form-data": {"schema": parts}}}}
    for parts in (_RUN_PARTS, _STUDY_PARTS)
)
_DATASET_PARTS = {
    "type": "object",
    "required": ["file"],
    "properties": {"file": _FILE, "options": _json_text("the file's FileOptions")},
}
DATASET_BODY = {
    "requestBody": {
        "required": True,
        "content": {
            "application/octet-stream": {"schema": _FILE},
            "multipart/form-data": {"schema": _DATASET_PARTS},
        },
    }
}


def _header(description: str, kind: str = "string", required: bool = True) -> dict[str, Any]:
    return {"description": description, "required": required, "schema": {"type": kind}}


LOCATION = {"Location": _header("Where to read what was made.")}
RETRY_AFTER = {"Retry-After": _header("The seconds to wait before asking again.", "integer")}
MADE_ONCE = {
    **LOCATION,
    "Idempotent-Replayed": _header(
        "`true` if an earlier request with this Idempotency-Key made it.", required=False
    ),
}
_ATTACHMENT = {"Content-Disposition": _header("The name to save the file under.")}


def install(app: FastAPI, unseen_models: Sequence[type[BaseModel]]) -> None:
    """Complete the document, and hold the answers to other methods to it."""
    generate = app.openapi
    completed: dict[str, Any] = {}

    def openapi() -> dict[str, Any]:
        if not completed:
            document = generate()
            _add_models(document["components"]["schemas"], [*unseen_models, *EVENTS.values()])
            document["webhooks"] = webhooks(_SCHEMAS)
            for operations in document["paths"].values():
                for operation in operations.values():
                    _complete(operation)
            completed.update(document)
        return completed

    app.openapi = openapi  # type: ignore[method-assign]
    # Innermost, so that guards and logs see the request as it came.
    app.user_middleware.append(Middleware(Methods, document=openapi))


def _complete(operation: dict[str, Any]) -> None:
    if body := operation.get("requestBody", {}).get("content", {}).get("application/json"):
        body["examples"] = bodies(body["schema"]["$ref"].removeprefix(_SCHEMAS))
    for parameter in operation.get("parameters", []):
        parameter["schema"] = _as_sent(parameter)
    for status, response in operation["responses"].items():
        if status in ("429", "503"):
            response["headers"] = RETRY_AFTER | response.get("headers", {})
        for media_type, body in response.get("content", {}).items():
            if body.get("schema") == _FILE:
                response["headers"] = _ATTACHMENT
                # Generated clients decode text, and fail if it is also called binary.
                if media_type.startswith("text/"):
                    body["schema"] = {"type": "string"}


def _as_sent(parameter: dict[str, Any]) -> dict[str, Any]:
    """A parameter is left out, never null, and a list or an object is one line of text."""
    schema = dict(parameter["schema"])
    if kinds := [kind for kind in schema.pop("anyOf", []) if kind != {"type": "null"}]:
        schema |= kinds[0] if len(kinds) == 1 else {"anyOf": kinds}
    if parameter["in"] == "header" and "items" in schema:
        schema |= schema.pop("items")
    if schema.get("type") == "object":
        return _json_text(schema["description"])
    return schema


def _add_models(schemas: dict[str, Any], models: Sequence[type[BaseModel]]) -> None:
    runs = {name: _request_model(name, RunRequest, "Request") for name in ENGINES}
    studies = {name: _request_model(name, StudyRequest, "StudyRequest") for name in ENGINES}
    partial: list[type[BaseModel]] = [PartialRunRequest, PartialStudyRequest]
    wanted = [*models, *runs.values(), *studies.values(), *partial]
    _, generated = models_json_schema(
        [(model, "validation") for model in wanted],
        by_alias=True,
        ref_template=_SCHEMAS + "{model}",
    )
    # A model that results share with inputs takes the input's looser form.
    schemas.update(generated["$defs"])
    for kind, typed in (("RunRequest", runs), ("StudyRequest", studies)):
        references = {name: _SCHEMAS + model.__name__ for name, model in typed.items()}
        schemas[f"Complete{kind}"] = {
            "oneOf": [{"$ref": reference} for reference in references.values()],
            "discriminator": {"propertyName": "engine", "mapping": references},
        }
        schemas[kind] = {
            "anyOf": [{"$ref": _SCHEMAS + form + kind} for form in ("Complete", "Partial")]
        }
    for name, engine in ENGINES.items():
        for model, examples in ((runs[name], engine.examples), (studies[name], engine.studies)):
            if examples:
                schemas[model.__name__]["examples"] = [shortest(name, examples)]


def _request_model(name: str, base: type[RunRequest], suffix: str) -> type[BaseModel]:
    own: Any = ENGINES[name].input_model
    with_system = ENGINES[name].system_model
    return create_model(
        name.title().replace("_", "") + suffix,
        __base__=base,
        __doc__=ENGINES[name].summary,
        engine=(cast(Any, Literal)[name], ...),
        input=(own if with_system in (None, own) else own | with_system, ...),
    )


_AnyEngine = Annotated[str, WithJsonSchema({"type": "string", "enum": list(ENGINES)})]


class PartialRunRequest(RunRequest):
    """A run whose `input` leaves out required fields, for `datasets` to fill."""

    engine: _AnyEngine
    datasets: dict[str, DatasetReference] = Field(min_length=1, max_length=200)
    """Input fields to fill from datasets: `load` for its newest version, or `load@3`."""


class PartialStudyRequest(StudyRequest):
    """A study whose `input` leaves out required fields, for `datasets` or `vary` to fill."""

    engine: _AnyEngine
