"""Browsers that have signed in to the console. Only the hashes of their tokens are kept."""

import hashlib
import secrets
from datetime import timedelta

import sqlalchemy as sa

from store import audit
from store.database import Database
from store.keys import KeyRecord
from store.records import now
from store.tables import api_keys, sessions


def start(database: Database, key: KeyRecord, lifetime: timedelta) -> str:
    """The session's token, which cannot be had again."""
    token, moment = secrets.token_hex(32), now()
    row = {"workspace": key.workspace, "key": key.id, "expires_at": moment + lifetime}
    with database.transaction() as connection:
        # Here, so that the table needs no upkeep of its own.
        connection.execute(sessions.delete().where(sessions.c.expires_at <= moment))
        connection.execute(sessions.insert(), {**row, "sha256": _hash(token)})
        audit.record(connection, key.workspace, "session.started", key.id)
    return token


def key_of(database: Database, token: str) -> KeyRecord | None:
    """The key that it signed in with. None once the session or that key has ended."""
    moment = now()
    query = (
        sa.select(api_keys)
        .join(sessions, sessions.c.key == api_keys.c.id)
        .where(
            sessions.c.sha256 == _hash(token),
            sessions.c.expires_at > moment,
            api_keys.c.revoked_at.is_(None),
            api_keys.c.expires_at.is_(None) | (api_keys.c.expires_at > moment),
        )
    )
    with database.connect() as connection:
        row = connection.execute(query).mappings().first()
    return KeyRecord.model_validate(dict(row)) if row else None


def end(database: Database, token: str) -> None:
    ending = sessions.delete().where(sessions.c.sha256 == _hash(token)).returning(sessions)
    with database.transaction() as connection:
        if ended := connection.execute(ending).first():
            audit.record(connection, ended.workspace, "session.ended", ended.key)


def _hash(token: str) -> str:
    return hashlib.sha256(token.encode()).hexdigest()
