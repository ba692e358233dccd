"""A store on PostgreSQL, reached directly or through a pooler, whatever the server's defaults."""

import re
from typing import Any
from urllib.parse import unquote

import sqlalchemy as sa
from sqlalchemy.pool import ConnectionPoolEntry

from store.errors import StoreFullError, StoreReadOnlyError, StoreUnavailableError

# A process that is paused inside a transaction must not hold its locks for ever. Both are set in
# the transaction, since behind a pooler each one may run in another session.
BEGIN = "BEGIN ISOLATION LEVEL READ COMMITTED; SET LOCAL idle_in_transaction_session_timeout='20s'"
# In a connection's `info`: a lone statement would get the wrong isolation.
NEEDS_BEGIN = "needs_begin"

_DEFAULTS = {"connect_timeout": "2", "keepalives_idle": "10", "tcp_user_timeout": "15000"}
_HOSTS = re.compile(r"([^/]+//(?:[^/]*@)?)([^/?@]*[,%][^/?@]*)((?:[/?].*)?)")
_HOST = re.compile(r"(?:\[(.+)\]|([^:]*))(?::([0-9]*))?")


def parse(url: str) -> sa.URL:
    """Also libpq's `HOST:PORT,HOST:PORT` and `%2FSOCKET%2FFOLDER`, which SQLAlchemy lacks."""
    if not (parts := _HOSTS.fullmatch(url)):
        parsed = sa.make_url(url)
    else:
        hosts, ports = zip(*map(_host_and_port, parts[2].split(",")), strict=True)
        places = {"host": ",".join(hosts)}
        if any(ports) or len(hosts) > 1:
            places["port"] = ",".join(ports)
        parsed = sa.make_url(parts[1] + parts[3]).update_query_dict(places)
    named = parsed.query.get("host", "")
    # Of several servers, only the primary is of use.
    several = isinstance(named, tuple) or "," in named
    primary = {"target_session_attrs": "read-write"} if several else {}
    query = {**_DEFAULTS, **primary, **parsed.query}
    return parsed.set(drivername="postgresql+psycopg", query=query)


def _host_and_port(place: str) -> tuple[str, str]:
    if not (found := _HOST.fullmatch(place)):
        raise ValueError(place)
    return unquote(found[1] or found[2]), found[3] or ""


def prepare(connection: Any, record: ConnectionPoolEntry) -> None:
    """For the pool's `connect` event."""
    connection.autocommit = True
    # In a transaction, since a standby refuses every query at a default of serializable.
    asked = connection.execute(
        f"{BEGIN}; SELECT pg_backend_pid(), current_setting('default_transaction_isolation'); END"
    )
    while not asked.description:
        asked.nextset()
    process, isolation = asked.fetchone()
    # PgBouncer carries these two from session to session, unlike any other setting used here.
    connection.execute("SET DateStyle = 'ISO'; SET TimeZone = 'UTC'")
    # A pooler greets its client with a process number of its own making.
    if process != connection.info.backend_pid:
        connection.prepare_threshold = None
        record.info[NEEDS_BEGIN] = isolation != "read committed"
    else:
        connection.execute(
            "SET default_transaction_isolation = 'read committed'; SET extra_float_digits = 3"
        )


def state_of(error: BaseException | None) -> str | None:
    """The SQLSTATE of a driver's error, or of the one that led to this."""
    while error and not hasattr(error, "sqlstate"):
        error = error.__cause__
    return getattr(error, "sqlstate", None)


def explain(error: BaseException) -> StoreUnavailableError | None:
    """None unless the server has said why it takes no write."""
    cause = str(error).partition("\n")[0]
    match state_of(error):
        case "53100":
            return StoreFullError(f"The store has no room: {cause}")
        case state if state == "54000" or cause.startswith("invalid memory alloc request size"):
            return StoreFullError(f"A value is too large for the store: {cause}")
        case "25006":
            return StoreReadOnlyError(f"The store is read-only: {cause}")
        case "42501":
            return StoreReadOnlyError(f"The store's role lacks a privilege: {cause}")
    return None
