"""Gives the disk back the room that SQLite has freed. PostgreSQL's autovacuum sees to its own."""

import shutil
from collections.abc import Iterator
from contextlib import suppress

from store.backends import sqlite
from store.database import Database
from store.errors import StoreUnavailableError

STEP_PAGES = 512
# Rewriting this much holds writers up for about a second.
MOST_BYTES_REWRITTEN_IN_SERVICE = 2**26


def make_shrinkable(database: Database) -> None:
    """Rewrite a file that cannot shrink a step at a time. Writers wait until that is done.

    The store works without it, so it is left for another day if the disk is short of room.
    """
    if not database.file or can_shrink(database):
        return
    # One copy is made aside, and another passes through the log.
    if shutil.disk_usage(database.file.parent).free > 2 * _used_bytes(database):
        with suppress(StoreUnavailableError):
            database.run_script("PRAGMA auto_vacuum = INCREMENTAL; VACUUM")
        sqlite.empty_log(database.file)


def can_shrink(database: Database) -> bool:
    return not database.file or _pragmas(database, "page_count", "auto_vacuum")[1] != 0


def give_back(database: Database) -> Iterator[None]:
    """Shrink the file by a short step at each turn."""
    if not database.file:
        return
    if _used_bytes(database) <= MOST_BYTES_REWRITTEN_IN_SERVICE:
        make_shrinkable(database)
    if can_shrink(database):
        for _ in range(0, _pragmas(database, "freelist_count")[0], STEP_PAGES):
            database.run_script(f"PRAGMA incremental_vacuum({STEP_PAGES})")
            yield
    sqlite.empty_log(database.file)


def _used_bytes(database: Database) -> int:
    pages, free, page_bytes = _pragmas(database, "page_count", "freelist_count", "page_size")
    return (pages - free) * page_bytes


def _pragmas(database: Database, *names: str) -> list[int]:
    with database.connect() as connection:
        return [connection.exec_driver_sql(f"PRAGMA {name}").scalar_one() for name in names]
