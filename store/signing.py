"""The secrets that sign each workspace's webhooks."""

import base64
import secrets
from datetime import timedelta

import sqlalchemy as sa

from store import audit
from store.database import Database
from store.errors import ConflictError, NotFoundError
from store.records import now
from store.tables import webhook_secrets


def secret(database: Database, workspace: str) -> str:
    """The workspace's signing secret, which is made when it is first asked for."""
    return in_use(database, workspace)[0]


def in_use(database: Database, workspace: str) -> list[str]:
    """The secret, followed during an overlap by the one that it replaced."""
    query = sa.select(webhook_secrets).filter_by(workspace=workspace)
    with database.connect() as connection:
        row = connection.execute(query).mappings().first()
    if row is None:
        insert = database.upsert(webhook_secrets).values(workspace=workspace, secret=_drawn())
        with database.transaction() as connection:
            connection.execute(insert.on_conflict_do_nothing())
            row = connection.execute(query).mappings().one()
    return [row["secret"], row["previous_secret"]] if _overlaps(row) else [row["secret"]]


def rotate(database: Database, workspace: str, overlap: timedelta) -> str:
    """The new secret. With no overlap, every earlier one stops signing at once."""
    query = sa.select(webhook_secrets).filter_by(workspace=workspace).with_for_update()
    with database.transaction() as connection:
        row = connection.execute(query).mappings().first()
        if row is None:
            raise NotFoundError(
                f"The workspace {workspace!r} has no secret yet: "
                "`gridclear webhooks secret` makes the first"
            )
        if overlap and _overlaps(row):
            raise ConflictError(
                "overlapping",
                f"Receivers may rely on the secret before this one until "
                f"{row['previous_until']:%Y-%m-%d %H:%M} UTC. Wait until then, or stop both now "
                "with --overlap-hours 0",
            )
        made = _drawn()
        replacement = webhook_secrets.update().values(
            secret=made,
            previous_secret=row["secret"] if overlap else None,
            previous_until=now() + overlap if overlap else None,
        )
        connection.execute(replacement.filter_by(workspace=workspace))
        audit.record(connection, workspace, "webhook_secret.rotated", workspace)
    return made


def _overlaps(row: sa.RowMapping) -> bool:
    return row["previous_until"] is not None and row["previous_until"] > now()


def _drawn() -> str:
    return "whsec_" + base64.b64encode(secrets.token_bytes(32)).decode()
