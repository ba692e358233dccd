"""A store in one SQLite file, which only its user can read."""

import os
import sqlite3
import stat
import time
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from pathlib import Path
from urllib.parse import unquote, urlsplit

import sqlalchemy as sa

from store.errors import StoreError, StoreFullError, StoreReadOnlyError, StoreUnavailableError

# The first with RETURNING, by which a worker takes a step.
OLDEST_VERSION = (3, 35)
BUSY_SECONDS = 20
_MOST_IDLE_LOG_BYTES = 2**26


def file_of(url: sa.URL) -> Path:
    name = url.database or ""
    if "uri" in url.query and name.startswith("file:"):
        name = unquote(urlsplit(name).path)
    if name in ("", ":memory:"):
        raise StoreError("A store in memory would lose its runs: give sqlite:///PATH")
    return Path(os.path.realpath(name))


def require_version() -> None:
    if sqlite3.sqlite_version_info < OLDEST_VERSION:
        found, needed = (
            ".".join(map(str, version)) for version in (sqlite3.sqlite_version_info, OLDEST_VERSION)
        )
        raise StoreError(
            f"This Python has SQLite {found}, and the store needs {needed} or later: "
            "use a newer Python, or set GRIDCLEAR_DATABASE_URL to a PostgreSQL database"
        )


def make_private(file: Path) -> None:
    """SQLite gives the -wal and -shm files that it makes the mode of the main one."""
    try:
        for folder in reversed(file.parents):
            if not folder.is_dir():
                folder.mkdir(mode=0o700, exist_ok=True)
    except OSError as error:
        message = f"Cannot make the store's folder {file.parent}: {error.strerror}"
        raise StoreError(message) from None
    # Never opened if it exists: closing a file drops every lock that the process has on it.
    with suppress(OSError):
        os.close(os.open(file, os.O_CREAT | os.O_EXCL | os.O_WRONLY, 0o600))
    for part in (file, Path(f"{file}-wal"), Path(f"{file}-shm")):
        with suppress(OSError):
            # A file that is shared with a group alone was made so on purpose.
            if (mode := part.stat().st_mode) & stat.S_IRWXO and stat.S_ISREG(mode):
                part.chmod(mode & stat.S_IRWXU)


def prepare(connection: sqlite3.Connection, _record: object) -> None:
    """For the pool's `connect` event."""
    # Switching a new file to WAL ignores the busy timeout when two processes do it at once.
    deadline = time.monotonic() + BUSY_SECONDS
    while True:
        try:
            connection.execute("PRAGMA journal_mode = WAL")
            break
        except sqlite3.OperationalError as error:
            if not is_busy(error) or time.monotonic() > deadline:
                raise
            time.sleep(0.01)
    connection.execute("PRAGMA synchronous = FULL")
    connection.execute("PRAGMA foreign_keys = ON")
    connection.execute(f"PRAGMA journal_size_limit = {_MOST_IDLE_LOG_BYTES}")
    # Some builds overwrite all that is removed, which takes as much room in the log as it frees.
    connection.execute("PRAGMA secure_delete = FAST")


@contextmanager
def without_waiting(file: Path, *, read_only: bool = False) -> Iterator[sqlite3.Connection]:
    """A connection of its own, whose work is given up if another holds the lock."""
    try:
        address = f"{file.as_uri()}?mode={'ro' if read_only else 'rw'}"
        with closing(sqlite3.connect(address, 0.05, isolation_level=None, uri=True)) as connection:
            connection.execute("PRAGMA synchronous = FULL")
            yield connection
    except sqlite3.Error as error:
        if not is_busy(error):
            raise (explain(error) or error) from error


def empty_log(file: Path) -> None:
    """Give the disk back the write-ahead log's room, if no one is using it."""
    with suppress(StoreUnavailableError), without_waiting(file) as connection:
        # The first does the copying, beside any writer. The second stops writers for a moment.
        connection.execute("PRAGMA wal_checkpoint(PASSIVE)")
        connection.execute("PRAGMA wal_checkpoint(TRUNCATE)")


def is_busy(error: sqlite3.Error) -> bool:
    return _code(error) & 0xFF == sqlite3.SQLITE_BUSY


def explain(error: BaseException) -> StoreUnavailableError | None:
    """None for a fault of the statement rather than of the store."""
    code = _code(error)
    if code in (sqlite3.SQLITE_FULL, sqlite3.SQLITE_IOERR_SHMSIZE):
        return StoreFullError(f"The store has no room: {error}")
    if code == sqlite3.SQLITE_TOOBIG:
        return StoreFullError(f"A value is too large for the store: {error}")
    if code & 0xFF == sqlite3.SQLITE_READONLY:
        return StoreReadOnlyError(f"The store is read-only: {error}")
    damaged = code & 0xFF in (sqlite3.SQLITE_CORRUPT, sqlite3.SQLITE_NOTADB)
    if damaged or isinstance(error, sqlite3.OperationalError):
        return StoreUnavailableError(f"The store is unavailable: {error}")
    return None


def _code(error: BaseException) -> int:
    return getattr(error, "sqlite_errorcode", 0)
