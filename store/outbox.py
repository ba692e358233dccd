"""Webhook calls that are owed. Each is written in the transaction of the event that it reports."""

import sqlalchemy as sa

from store.records import Record


def add(connection: sa.Connection, workspace: str, url: str, event: str, subject: Record) -> None:
    raise NotImplementedError
