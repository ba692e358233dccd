"""Idempotency keys. Each names the one run, study or schedule that its first request made."""

from dataclasses import dataclass

import sqlalchemy as sa
from sqlalchemy.exc import IntegrityError

from store.database import Database
from store.tables import idempotency_keys


@dataclass(frozen=True)
class Idempotency:
    key: str
    request_hash: str


class KeyTakenError(Exception):
    """Another request stored something under this key first."""


class KeyReusedError(Exception):
    """A key came again with another request."""


def take(
    connection: sa.Connection, workspace: str, idempotency: Idempotency | None, subject_id: str
) -> None:
    if idempotency is None:
        return
    row = {"workspace": workspace, "subject_id": subject_id, **vars(idempotency)}
    try:
        connection.execute(idempotency_keys.insert(), row)
    except IntegrityError:
        raise KeyTakenError from None


def made_by(database: Database, workspace: str, idempotency: Idempotency) -> str | None:
    """The id of what this request made before, if it has been seen."""
    query = sa.select(idempotency_keys).filter_by(workspace=workspace, key=idempotency.key)
    with database.connect() as connection:
        row = connection.execute(query).first()
    if row and row.request_hash != idempotency.request_hash:
        raise KeyReusedError(
            f"This Idempotency-Key made {row.subject_id} from a different request: use a new key"
        )
    return row.subject_id if row else None


def release(connection: sa.Connection, subject_ids: list[str]) -> None:
    """Free the keys of things that are being removed."""
    keys = idempotency_keys
    connection.execute(keys.delete().where(keys.c.subject_id.in_(subject_ids)))
