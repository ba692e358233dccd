"""Who made, changed, cancelled or removed what."""

from typing import Annotated

from fastapi import APIRouter, Query

from api.dependencies import TheService, Workspace
from api.paging import PageQuery
from engines.base.fields import text
from store import audit
from store.audit import AuditEvent
from store.records import Record

router = APIRouter(prefix="/v1/audit", tags=["audit"])

_Wanted = Annotated[str, *text(200)]


class AuditPage(Record):
    items: list[AuditEvent]
    next_cursor: str | None


class AuditQuery(PageQuery):
    key: _Wanted | None = None
    action: _Wanted | None = None
    subject: _Wanted | None = None


@router.get("")
def list_audit_events(
    query: Annotated[AuditQuery, Query()], service: TheService, workspace: Workspace
) -> AuditPage:
    """The changes in this workspace, newest first."""
    wanted = query.model_dump(include={"key", "action", "subject"})
    found, cursor = audit.search(service.database, workspace, query.limit, query.after, **wanted)
    return AuditPage(items=found, next_cursor=cursor and cursor.encode())
