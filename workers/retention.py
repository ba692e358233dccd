"""Keeps the store from growing for ever."""

import threading
from collections import Counter
from datetime import timedelta

from store import retention, space
from store.database import Database
from store.records import now

MOST_DAYS = 36_500
# Lets the writers of other processes in: SQLite keeps no queue of them.
_PAUSE_SECONDS = 0.02


def prunable(database: Database, days: float) -> Counter[str]:
    return retention.count(database, now() - timedelta(days=days))


def prune(
    database: Database,
    days: float,
    stopping: threading.Event | None = None,
    *,
    audited: bool = False,
) -> Counter[str]:
    """Remove what finished more than `days` ago, give back its room, and count it by kind."""
    stopping = stopping or threading.Event()
    removed: Counter[str] = Counter()
    for batch in retention.prune(database, now() - timedelta(days=days), audited=audited):
        removed += batch
        if stopping.wait(_PAUSE_SECONDS):
            return removed
    for _ in space.give_back(database):
        if stopping.wait(_PAUSE_SECONDS):
            break
    return removed
