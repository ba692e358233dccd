"""Whether the service is alive, and whether it can take runs."""

from typing import Literal

from fastapi import APIRouter, Response
from pydantic import AliasChoices, BaseModel, Field

from api.dependencies import TheService
from api.problems import MEDIA_TYPE, Problem
from store import schema
from store.errors import StoreUnavailableError

router = APIRouter(tags=["operation"])


class Liveness(BaseModel):
    status: Literal["ok"]


class Components(BaseModel):
    store: Literal["ok", "down"]
    schema_state: schema.SchemaState | Literal["unknown"] = Field(
        serialization_alias="schema", validation_alias=AliasChoices("schema", "schema_state")
    )
    broker: str = Field(description="`ok`, `down`, or `not_used` when embedded.")


class Readiness(Components):
    status: Literal["ok", "degraded"] = Field(
        description="`degraded` when the broker is down: runs are accepted, and wait for it."
    )


class NotReady(Components, Problem):
    pass


@router.get("/healthz")
async def get_liveness() -> Liveness:
    """The process is alive. Nothing else is looked at."""
    return Liveness(status="ok")


@router.get(
    "/readyz",
    response_model=Readiness,
    responses={
        503: {
            "description": "Runs cannot be stored",
            "content": {MEDIA_TYPE: {"schema": {"$ref": "#/components/schemas/NotReady"}}},
        }
    },
)
def get_readiness(service: TheService) -> Readiness | Response:
    """The state of the store, its schema and the broker."""
    broker = service.dispatcher.broker_state()
    try:
        found = Components(store="ok", schema_state=schema.state(service.database), broker=broker)
    except StoreUnavailableError:
        found = Components(store="down", schema_state="unknown", broker=broker)
    if found.schema_state == "ok":
        return Readiness(**vars(found), status="degraded" if broker == "down" else "ok")
    problem = NotReady(
        **vars(found),
        title="Service Unavailable",
        status=503,
        code="not_ready",
        detail="The store is down"
        if found.store == "down"
        else f"The schema is {found.schema_state}",
    )
    return Response(problem.model_dump_json(by_alias=True), 503, {"Retry-After": "5"}, MEDIA_TYPE)
