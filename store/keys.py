"""API keys. Only their hashes are kept."""

import hashlib
import secrets
import time
from datetime import datetime

import sqlalchemy as sa

from store import audit
from store.database import Database
from store.errors import NotFoundError
from store.records import Record, now
from store.tables import api_keys

# A service may go by what it read of the keys this long ago. Whatever takes access away waits as
# long before it returns, so it holds everywhere from then on.
TRUSTED_SECONDS = 0.25

_BY_HASH = sa.select(api_keys).where(
    api_keys.c.sha256 == sa.bindparam("sha256"), api_keys.c.revoked_at.is_(None)
)
_ANY = sa.select(api_keys.c.id).limit(1)


class KeyRecord(Record):
    id: str
    workspace: str
    name: str | None
    read_only: bool
    created_at: datetime
    revoked_at: datetime | None
    expires_at: datetime | None = None

    @property
    def has_expired(self) -> bool:
        return self.expires_at is not None and self.expires_at <= now()


def create(
    database: Database,
    workspace: str,
    *,
    read_only: bool = False,
    name: str | None = None,
    expires_at: datetime | None = None,
) -> str:
    """The key, which cannot be had again. It begins with its id, so its holder can name it."""
    key_id = secrets.token_hex(6)
    key = f"gc_{key_id}_{secrets.token_hex(32)}"
    row = {
        "id": key_id,
        "workspace": workspace,
        "sha256": _hash(key),
        "name": name,
        "read_only": read_only,
        "created_at": now(),
        "expires_at": expires_at,
    }
    is_first = not any_made(database)
    with database.transaction() as connection:
        connection.execute(api_keys.insert(), row)
        audit.record(connection, workspace, "key.created", key_id)
    if is_first:
        time.sleep(TRUSTED_SECONDS)
    return key


def find(database: Database, key: str) -> KeyRecord | None:
    """None for a key that is unknown, revoked or expired."""
    with database.connect() as connection:
        row = connection.execute(_BY_HASH, {"sha256": _hash(key)}).mappings().first()
    found = KeyRecord.model_validate(dict(row)) if row else None
    return found if found and not found.has_expired else None


def any_made(database: Database) -> bool:
    with database.connect() as connection:
        return connection.scalar(_ANY) is not None


def every(database: Database) -> list[KeyRecord]:
    with database.connect() as connection:
        rows = connection.execute(sa.select(api_keys).order_by(api_keys.c.created_at)).mappings()
        return [KeyRecord.model_validate(dict(row)) for row in rows]


def revoke(database: Database, id_or_key: str) -> None:
    named = (api_keys.c.id == id_or_key) | (api_keys.c.sha256 == _hash(id_or_key))
    with database.transaction() as connection:
        key = connection.execute(sa.select(api_keys).where(named).with_for_update()).first()
        if key is None:
            raise NotFoundError("There is no such key: `gridclear keys list` shows their ids")
        if key.revoked_at is None:
            connection.execute(api_keys.update().where(named).values(revoked_at=now()))
            audit.record(connection, key.workspace, "key.revoked", key.id)
    time.sleep(TRUSTED_SECONDS)


def _hash(key: str) -> str:
    # A key holds 256 random bits, so a slow hash would add nothing.
    return hashlib.sha256(key.encode(errors="replace")).hexdigest()
