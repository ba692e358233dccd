"""What a webhook's receiver is sent, for the OpenAPI document. `store.outbox` writes it."""

from datetime import datetime
from typing import Any, Literal

from store.records import Record, RunRecord, StudyRecord
from store.schedules import FiringRecord


class _Linked(Record):
    links: dict[str, str]
    """`self` is the path at which to read it."""


class RunEventData(_Linked, RunRecord):
    pass


class StudyEventData(_Linked, StudyRecord):
    pass


class FiringEventData(_Linked, FiringRecord):
    pass


class RunEvent(Record):
    """A run with a `webhook_url` has ended."""

    type: Literal["run.succeeded", "run.failed", "run.cancelled"]
    timestamp: datetime
    data: RunEventData


class StudyEvent(Record):
    """Every point of a study with a `webhook_url` has ended."""

    type: Literal["study.succeeded", "study.failed", "study.cancelled"]
    timestamp: datetime
    data: StudyEventData


class FiringEvent(Record):
    """A schedule could not start its run or study."""

    type: Literal["firing.failed"]
    timestamp: datetime
    data: FiringEventData


EVENTS: dict[str, type[Record]] = {"run": RunEvent, "study": StudyEvent, "firing": FiringEvent}
_HEADERS = {
    "webhook-id": "The same on every attempt at one event.",
    "webhook-timestamp": "When this attempt was made, in Unix seconds.",
    "webhook-signature": "As the Standard Webhooks specification defines it.",
}


def webhooks(schemas: str) -> dict[str, Any]:
    """`schemas` is where the document keeps its components."""
    headers = [
        {
            "name": name,
            "in": "header",
            "required": True,
            "description": meaning,
            "schema": {"type": "string"},
        }
        for name, meaning in _HEADERS.items()
    ]
    return {
        name: {
            "post": {
                "summary": event.__doc__,
                "operationId": f"{name}_event",
                "tags": ["webhooks"],
                "parameters": headers,
                "requestBody": {
                    "required": True,
                    "content": {"application/json": {"schema": {"$ref": schemas + event.__name__}}},
                },
                "responses": {"2XX": {"description": "Received. Any other answer is retried."}},
            }
        }
        for name, event in EVENTS.items()
    }
