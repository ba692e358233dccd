"""Idempotency keys. Each names the one run, study or schedule that its first request made."""

import re
from dataclasses import dataclass

import sqlalchemy as sa
from sqlalchemy.exc import IntegrityError

from store.database import Database
from store.tables import idempotency_keys

# A string of a structured header (RFC 8941), which is how the header's draft standard sends a key.
_QUOTED = re.compile(r'"((?:[^"\\]|\\["\\])+)"')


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
    # One spelling is stored, so that a quoted and a bare copy that arrive together collide.
    row["key"] = _bare(idempotency.key)
    try:
        connection.execute(idempotency_keys.insert(), row)
    except IntegrityError:
        raise KeyTakenError from None


def made_by(database: Database, workspace: str, idempotency: Idempotency) -> str | None:
    """The id of what this request made before, if it has been seen."""
    sent, stored = idempotency.key, idempotency_keys.c.key
    # Earlier releases stored a key as it was sent, so each spelling may have made its own run.
    query = (
        sa.select(idempotency_keys)
        .filter_by(workspace=workspace)
        .where(stored.in_([sent, _bare(sent) if _QUOTED.fullmatch(sent) else _quoted(sent)]))
        .order_by(stored != sent)
    )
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


def _bare(key: str) -> str:
    """A key that would still look quoted has no bare spelling, and stays as it is."""
    quoted = _QUOTED.fullmatch(key)
    bare = re.sub(r"\\(.)", r"\1", quoted[1]) if quoted else key
    return key if _QUOTED.fullmatch(bare) else bare


def _quoted(key: str) -> str:
    return '"' + re.sub(r'["\\]', r"\\\g<0>", key) + '"'
