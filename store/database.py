"""Connections and transactions, alike on SQLite and PostgreSQL."""

import sqlite3
import threading
import time
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext, suppress
from pathlib import Path
from typing import Any

import sqlalchemy as sa
from sqlalchemy import exc
from sqlalchemy.dialects import postgresql, sqlite

from store.errors import StoreError, StoreUnavailableError

_URL_FORMS = "postgresql://USER:PASSWORD@HOST/DATABASE or sqlite:///PATH"
_SQLITE_BUSY_SECONDS = 20


class Database:
    def __init__(self, url: str) -> None:
        try:
            parsed = sa.make_url(url)
        except (exc.ArgumentError, ValueError):
            raise StoreError(f"GRIDCLEAR_DATABASE_URL must be {_URL_FORMS}") from None
        # As it was given, for another process to open the same store.
        self.url = url
        self.is_sqlite = parsed.get_backend_name() == "sqlite"
        self.engine = _sqlite(parsed) if self.is_sqlite else _postgresql(parsed)
        # SQLite's writers sleep and retry; threads that queue on a lock take turns at once.
        self._writer: AbstractContextManager[Any] = (
            threading.Lock() if self.is_sqlite else nullcontext()
        )

    @property
    def clock(self) -> sa.ColumnElement[float]:
        """Unix time by the database, so that leases do not depend on the workers' clocks."""
        return sa.literal_column(
            "((julianday('now') - 2440587.5) * 86400)"
            if self.is_sqlite
            else "extract(epoch FROM clock_timestamp())::float8",
            sa.Float(),
        )

    def upsert(self, table: sa.Table) -> sqlite.Insert | postgresql.Insert:
        """An INSERT that takes ON CONFLICT."""
        return sqlite.insert(table) if self.is_sqlite else postgresql.insert(table)

    @contextmanager
    def connect(self) -> Iterator[sa.Connection]:
        """A connection on which each statement stands alone."""
        try:
            with self.engine.connect() as connection:
                yield connection
        except exc.TimeoutError as error:
            raise StoreUnavailableError("Every connection to the store is busy") from error
        except exc.DBAPIError as error:
            if error.connection_invalidated or isinstance(error, exc.OperationalError):
                cause = str(error.orig).partition("\n")[0]
                raise StoreUnavailableError(f"The store is unavailable: {cause}") from error
            raise

    @contextmanager
    def transaction(self) -> Iterator[sa.Connection]:
        with self._writer, self.connect() as connection:
            # A SQLite transaction that reads and then writes fails unless it locks at the start.
            connection.exec_driver_sql("BEGIN IMMEDIATE" if self.is_sqlite else "BEGIN")
            try:
                yield connection
                connection.exec_driver_sql("COMMIT")
            except BaseException:
                with suppress(exc.SQLAlchemyError):
                    connection.exec_driver_sql("ROLLBACK")
                raise

    def close(self) -> None:
        self.engine.dispose()


def _engine(url: sa.URL, **options: Any) -> sa.Engine:
    return sa.create_engine(
        url,
        isolation_level="AUTOCOMMIT",
        hide_parameters=True,
        pool_size=10,
        max_overflow=10,
        pool_timeout=10,
        **options,
    )


def _sqlite(url: sa.URL) -> sa.Engine:
    if url.database in (None, "", ":memory:"):
        raise StoreError("A store in memory would lose its runs: give sqlite:///PATH")
    folder = Path(url.database or "").parent
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise StoreError(f"Cannot make the store's folder {folder}: {error.strerror}") from None
    engine = _engine(url, connect_args={"timeout": _SQLITE_BUSY_SECONDS})
    sa.event.listen(engine, "connect", _prepare_sqlite)
    return engine


def _prepare_sqlite(connection: sqlite3.Connection, _record: object) -> None:
    # Switching a new file to WAL ignores the busy timeout when two processes do it at once.
    deadline = time.monotonic() + _SQLITE_BUSY_SECONDS
    while True:
        try:
            connection.execute("PRAGMA journal_mode = WAL")
            break
        except sqlite3.OperationalError as error:
            if error.sqlite_errorcode != sqlite3.SQLITE_BUSY or time.monotonic() > deadline:
                raise
            time.sleep(0.01)
    connection.execute("PRAGMA synchronous = FULL")
    connection.execute("PRAGMA foreign_keys = ON")


def _postgresql(url: sa.URL) -> sa.Engine:
    if url.get_backend_name() not in ("postgres", "postgresql"):
        raise StoreError(f"GRIDCLEAR_DATABASE_URL must be {_URL_FORMS}")
    defaults = {"connect_timeout": "2", "keepalives_idle": "10", "tcp_user_timeout": "15000"}
    engine = _engine(
        url.set(drivername="postgresql+psycopg", query={**defaults, **url.query}),
        client_encoding="utf8",
    )
    # Here, so that a store on SQLite never loads the driver.
    from store.watchful import connect, require_open

    sa.event.listen(engine, "do_connect", connect)
    sa.event.listen(engine, "connect", _prepare_postgresql)
    sa.event.listen(engine, "checkout", require_open)
    return engine


def _prepare_postgresql(connection: Any, _record: object) -> None:
    # A process that is paused inside a transaction must not hold its locks for ever.
    connection.execute("SET idle_in_transaction_session_timeout = '20s'")
    connection.commit()
