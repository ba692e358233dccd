"""Whether the service is alive, and whether it can take runs."""

import asyncio
from typing import Literal

from fastapi import APIRouter, Response
from pydantic import AliasChoices, BaseModel, Field

from api.dependencies import TheService
from api.problems import MEDIA_TYPE, Problem
from store import schema, writable
from store.errors import StoreFullError, StoreReadOnlyError, StoreUnavailableError
from workers.service import Service

router = APIRouter(tags=["operation"])

_STORE_FAULTS = {
    "down": "The store is down",
    "full": "The store's disk is full",
    "read_only": "The store is read-only",
}


class Liveness(BaseModel):
    status: Literal["ok"]


class Components(BaseModel):
    store: Literal["ok", "down", "full", "read_only"]
    schema_state: schema.SchemaState | Literal["unknown"] = Field(
        serialization_alias="schema", validation_alias=AliasChoices("schema", "schema_state")
    )
    broker: str = Field(description="`ok`, `down`, `read_only`, or `not_used` when embedded.")


class Readiness(Components):
    status: Literal["ok", "degraded"] = Field(
        description="`degraded` when the broker is down or read-only: runs are accepted, and wait."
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
async def get_readiness(service: TheService) -> Readiness | Response:
    """The state of the store, its schema and the broker."""
    # Not in the routes' threads, which may all be waiting for a long write to end.
    found = await asyncio.to_thread(_examine, service)
    if found.store == found.schema_state == "ok":
        has_broker = found.broker in ("ok", "not_used")
        return Readiness(**vars(found), status="ok" if has_broker else "degraded")
    problem = NotReady(
        **vars(found),
        title="Service Unavailable",
        status=503,
        code="not_ready",
        detail=_STORE_FAULTS.get(found.store, f"The schema is {found.schema_state}"),
    )
    return Response(problem.model_dump_json(by_alias=True), 503, {"Retry-After": "5"}, MEDIA_TYPE)


def _examine(service: Service) -> Components:
    broker = service.dispatcher.broker_state()
    found = Components(store="ok", schema_state="unknown", broker=broker)
    try:
        found.schema_state = schema.state(service.database)
        if found.schema_state == "ok":
            writable.require(service.database)
    except StoreFullError:
        found.store = "full"
    except StoreReadOnlyError:
        found.store = "read_only"
    except StoreUnavailableError:
        found.store = "down"
    return found
