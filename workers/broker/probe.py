"""Whether Redis takes writes. One that does not may still answer PING, so only a write tells."""

from collections.abc import Iterator
from contextlib import closing, contextmanager
from typing import Any

from celery import Celery
from redis.exceptions import OutOfMemoryError, ReadOnlyError

# Without these, a call to a frozen Redis hangs for more than half a minute.
_IMPATIENT = {"socket_timeout": 1.5, "socket_connect_timeout": 1.5, "max_retries": 0}
# Snapshots are failing, or too few replicas follow. redis-py has no class for either.
_OTHER_REFUSALS = ("MISCONF", "NOREPLICAS")


@contextmanager
def brief_connection(app: Celery) -> Iterator[Any]:
    connection = app.connection_for_write(transport_options=_IMPATIENT)
    try:
        yield connection
    finally:
        hang_up(connection)


def hang_up(connection: Any) -> None:
    """Close its sockets, and the poller that kombu would leave to the garbage collector."""
    with closing(connection.transport.cycle.poller):
        connection.collect()


def try_write(connection: Any) -> None:
    connection.default_channel.client.set("writable", 1, px=1000)


def refuses_writes(error: BaseException | None) -> bool:
    """Celery wraps some of Redis's errors in its own."""
    return error is not None and (
        isinstance(error, ReadOnlyError | OutOfMemoryError)
        or str(error).startswith(_OTHER_REFUSALS)
        or refuses_writes(error.__cause__)
    )
