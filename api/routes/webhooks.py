"""Webhook calls: those that are owed, made or given up."""

from typing import Annotated, Self

from fastapi import APIRouter, Query

from api.dependencies import Id, TheService, Workspace
from api.paging import IdFilter, PageQuery
from api.proxy.prefix import Link
from store import deliveries
from store.deliveries import DeliveryRecord, DeliveryStatus
from store.records import Record

router = APIRouter(prefix="/v1/deliveries", tags=["webhooks"])


class Delivery(DeliveryRecord):
    links: dict[str, Link]

    @classmethod
    def of(cls, record: DeliveryRecord) -> Self:
        here = f"{router.prefix}/{record.id}"
        return cls(**vars(record), links={"self": here, "resend": f"{here}/resend"})


class DeliveryPage(Record):
    items: list[Delivery]
    next_cursor: str | None


class DeliveryQuery(PageQuery):
    status: DeliveryStatus | None = None
    run: IdFilter | None = None
    study: IdFilter | None = None
    schedule: IdFilter | None = None


@router.get("")
def list_deliveries(
    query: Annotated[DeliveryQuery, Query()], service: TheService, workspace: Workspace
) -> DeliveryPage:
    """Newest first."""
    owners = {"run_id": query.run, "study_id": query.study, "schedule_id": query.schedule}
    found, cursor = deliveries.search(
        service.database, workspace, query.limit, query.after, status=query.status, **owners
    )
    items = list(map(Delivery.of, found))
    return DeliveryPage(items=items, next_cursor=cursor and cursor.encode())


@router.get("/{id}")
def get_delivery(delivery_id: Id, service: TheService, workspace: Workspace) -> Delivery:
    """How its last attempt went, and when the next is due."""
    return Delivery.of(deliveries.get(service.database, workspace, delivery_id))


@router.post("/{id}/resend", status_code=202)
def resend_delivery(delivery_id: Id, service: TheService, workspace: Workspace) -> Delivery:
    """Send it again now, with the same `webhook-id` and body and a fresh day of retries."""
    return Delivery.of(deliveries.resend(service.database, workspace, delivery_id))
