"""Connections and transactions, alike on SQLite and PostgreSQL."""

import sqlite3
import threading
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext, suppress
from pathlib import Path
from typing import Any

import sqlalchemy as sa
from sqlalchemy import exc
from sqlalchemy.dialects import postgresql as postgresql_dialect
from sqlalchemy.dialects import sqlite as sqlite_dialect

from store.backends import postgresql, sqlite
from store.errors import StoreError, StoreFullError, StoreReadOnlyError, StoreUnavailableError

_URL_FORMS = "postgresql://USER:PASSWORD@HOST/DATABASE or sqlite:///PATH"


class Database:
    def __init__(self, url: str) -> None:
        # As it was given, for another process to open the same store.
        self.url = url
        backend = url.partition(":")[0].partition("+")[0]
        self.is_sqlite = backend == "sqlite"
        self.file: Path | None = None
        try:
            if self.is_sqlite:
                self.file = sqlite.file_of(sa.make_url(url))
                self.engine = _sqlite(sa.make_url(url), self.file)
            elif backend in ("postgres", "postgresql"):
                self.engine = _postgresql(postgresql.parse(url))
            else:
                raise ValueError(backend)
        except (exc.ArgumentError, ValueError):
            raise StoreError(f"GRIDCLEAR_DATABASE_URL must be {_URL_FORMS}") from None
        sa.event.listen(self.engine, "handle_error", self._reconnect_if_read_only)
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

    def upsert(self, table: sa.Table) -> sqlite_dialect.Insert | postgresql_dialect.Insert:
        """An INSERT that takes ON CONFLICT."""
        return sqlite_dialect.insert(table) if self.is_sqlite else postgresql_dialect.insert(table)

    @contextmanager
    def connect(self) -> Iterator[sa.Connection]:
        """A connection on which each statement stands alone."""
        with self._connection() as connection:
            needs_begin = connection.info.get(postgresql.NEEDS_BEGIN)
            with _begun(connection, postgresql.BEGIN) if needs_begin else nullcontext():
                yield connection

    @contextmanager
    def transaction(self) -> Iterator[sa.Connection]:
        # A SQLite transaction that reads and then writes fails unless it locks at the start.
        begin = "BEGIN IMMEDIATE" if self.is_sqlite else postgresql.BEGIN
        with self._writer, self._connection() as connection, _begun(connection, begin):
            yield connection

    def run_script(self, script: str) -> None:
        """For SQLite's upkeep, which cannot be done inside a transaction."""
        with self._writer, self._connection() as connection:
            driver: Any = connection.connection.driver_connection
            driver.executescript(script)

    def close(self) -> None:
        self.engine.dispose()

    @contextmanager
    def _connection(self) -> Iterator[sa.Connection]:
        try:
            with self.engine.connect() as connection:
                yield connection
        except exc.TimeoutError as error:
            raise StoreUnavailableError("Every connection to the store is busy") from error
        except (exc.DBAPIError, sqlite3.Error) as error:
            if not (fault := self._explain(error)):
                raise
            if isinstance(fault, StoreFullError) and self.file:
                # What did not fit would go on filling the disk.
                sqlite.empty_log(self.file)
            raise fault from error

    def _reconnect_if_read_only(self, context: sa.engine.ExceptionContext) -> None:
        """A connection can stay read-only when the store no longer is, or has moved."""
        if isinstance(self._explain(context.original_exception), StoreReadOnlyError):
            context.is_disconnect = True

    def _explain(self, error: BaseException) -> StoreUnavailableError | None:
        original = getattr(error, "orig", error)
        if fault := (sqlite.explain if self.is_sqlite else postgresql.explain)(original):
            return fault
        was_cut = isinstance(error, exc.DBAPIError) and error.connection_invalidated
        if was_cut or isinstance(error, exc.OperationalError):
            cause = str(original).partition("\n")[0]
            return StoreUnavailableError(f"The store is unavailable: {cause}")
        return None


@contextmanager
def _begun(connection: sa.Connection, begin: str) -> Iterator[None]:
    connection.exec_driver_sql(begin)
    try:
        yield
        connection.exec_driver_sql("COMMIT")
    except BaseException:
        with suppress(exc.SQLAlchemyError):
            connection.exec_driver_sql("ROLLBACK")
        raise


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


def _sqlite(url: sa.URL, file: Path) -> sa.Engine:
    sqlite.require_version()
    engine = _engine(url, connect_args={"timeout": sqlite.BUSY_SECONDS})
    sqlite.make_private(file)
    sa.event.listen(engine, "connect", sqlite.prepare)
    return engine


def _postgresql(url: sa.URL) -> sa.Engine:
    # hstore is not used, and looking for it would cost each process a query.
    engine = _engine(url, client_encoding="utf8", use_native_hstore=False)
    # Here, so that a store on SQLite never loads the driver.
    from store.watchful import connect, require_open

    sa.event.listen(engine, "do_connect", connect)
    # First, so that SQLAlchemy's own opening queries meet a prepared connection.
    sa.event.listen(engine, "connect", postgresql.prepare, insert=True)
    sa.event.listen(engine, "checkout", require_open)
    return engine
