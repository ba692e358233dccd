"""A PostgreSQL connection that tells a frozen server from a slow statement.

A frozen server's kernel still answers keep-alives, and it enforces no time-out of its own. A limit
on every statement would cut migrations short. So a long silence prompts a second connection, and
the wait ends only if that goes unanswered too.
"""

import time
from collections.abc import Callable
from functools import partial
from typing import Any, TypeVar

import psycopg
from psycopg.abc import PQGen
from sqlalchemy.exc import DisconnectionError

T = TypeVar("T")

_SILENCE_SECONDS = 2.0


class _WatchfulConnection(psycopg.Connection[Any]):
    connect_again: Callable[[], psycopg.Connection[Any]]

    def wait(self, gen: PQGen[T], *args: Any, **options: Any) -> T:
        return super().wait(self._watched(gen), *args, **options)

    def _watched(self, exchange: PQGen[T]) -> PQGen[T]:
        """psycopg resumes this several times a second, with no event if nothing has come."""
        heard = time.monotonic()
        try:
            awaited = next(exchange)
            while True:
                event = yield awaited
                if event:
                    heard = time.monotonic()
                elif time.monotonic() - heard > _SILENCE_SECONDS:
                    self._give_up_if_frozen()
                    heard = time.monotonic()
                awaited = exchange.send(event)
        except StopIteration as finished:
            answer: T = finished.value
            return answer

    def _give_up_if_frozen(self) -> None:
        try:
            self.connect_again().close()
        except psycopg.errors.ConnectionTimeout:
            self.pgconn.finish()
            raise psycopg.OperationalError("the server has stopped answering") from None
        except psycopg.OperationalError:
            # A refusal, such as "too many clients", is an answer.
            return


def connect(
    _dialect: object, _record: object, arguments: list[Any], options: dict[str, Any]
) -> psycopg.Connection[Any]:
    """For SQLAlchemy's `do_connect` event."""
    connection = _WatchfulConnection.connect(*arguments, **options)
    # Of several hosts, another's answer would say nothing about this one.
    reached = connection.info
    same = {"host": reached.host, "hostaddr": reached.hostaddr, "port": reached.port}
    connection.connect_again = partial(psycopg.connect, *arguments, **{**options, **same})
    return connection


def require_open(connection: psycopg.Connection[Any], _record: object, _proxy: object) -> None:
    """For the pool's `checkout` event: replaces a cut connection, without a ping's round trip."""
    try:
        # The first read finds the server's last words, and the second the end of the stream.
        connection.pgconn.consume_input()
        connection.pgconn.consume_input()
    except psycopg.OperationalError:
        raise DisconnectionError from None
