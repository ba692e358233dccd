"""Whether the store would take a write, found out without making one or waiting for a writer."""

import errno
import os
import tempfile
from pathlib import Path

from store.backends import postgresql, sqlite
from store.database import Database
from store.errors import StoreFullError, StoreReadOnlyError, StoreUnavailableError

_NO_CHANGE = "UPDATE runs SET progress = progress WHERE 1 = 0"
# With so little memory the rows spill to a file of about 280 kB, on the disk that holds the tables.
_SPILL = (
    "SET LOCAL work_mem = '64kB'; SET LOCAL temp_tablespaces = ''; "
    "SELECT count(*) FROM generate_series(1, 20000)"
)
_ROOM_BYTES = 2**18
_LOCK_IS_HELD, _SPILLING_IS_LIMITED = "55P03", "53400"


def require(database: Database) -> None:
    """Raises what a write would."""
    if database.file:
        _try_sqlite(database.file, read_only=database.engine.url.query.get("mode") == "ro")
    else:
        _try_postgresql(database)


def _try_sqlite(file: Path, *, read_only: bool) -> None:
    with sqlite.without_waiting(file, read_only=read_only) as connection:
        # Closing the connection rolls it back.
        connection.execute("BEGIN IMMEDIATE")
        connection.execute(_NO_CHANGE)
    try:
        # Unlike the disk's count of free bytes, this meets a quota too.
        with tempfile.TemporaryFile(dir=file.parent) as trial:
            trial.write(os.urandom(_ROOM_BYTES))
    except OSError as error:
        if error.errno in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG):
            raise StoreFullError(f"The store has no room: {error.strerror}") from error
        if error.errno in (errno.EROFS, errno.EACCES, errno.EPERM):
            raise StoreReadOnlyError(
                f"The store's folder is read-only: {error.strerror}"
            ) from error
        raise StoreUnavailableError(f"The store is unavailable: {error.strerror}") from error


def _try_postgresql(database: Database) -> None:
    try:
        with database.transaction() as connection:
            connection.exec_driver_sql(f"SET LOCAL lock_timeout = '200ms'; {_NO_CHANGE}; {_SPILL}")
    except StoreUnavailableError as error:
        if postgresql.state_of(error) not in (_LOCK_IS_HELD, _SPILLING_IS_LIMITED):
            raise
