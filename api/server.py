"""The service on a socket."""

import socket
import threading
import time
from collections.abc import Iterator
from contextlib import AbstractContextManager, ExitStack, closing, contextmanager, nullcontext
from functools import partial
from multiprocessing.connection import Connection

import uvicorn

from api.access import HOW_TO_MAKE_A_KEY, is_loopback
from api.app import create_app
from api.copies import Bell, Copies
from api.settings import ApiSettings
from store import keys
from store.database import Database
from workers import logs
from workers.process import exit_with_parent
from workers.service import Service
from workers.settings import WorkerSettings
from workers.startup import running


class ListenError(Exception):
    """The service cannot listen where it was asked to."""


class Server:
    """Binds its port at once, so that port 0 has become a real one by the time `url` is read."""

    def __init__(self, database: Database, workers: WorkerSettings, settings: ApiSettings) -> None:
        if not is_loopback(settings.host) and not keys.any_made(database):
            raise ListenError(
                f"Listening on {settings.host} needs an API key, and none has been made. "
                f"{HOW_TO_MAKE_A_KEY}"
            )
        if settings.public_url and not keys.any_made(database):
            raise ListenError(f"GRIDCLEAR_PUBLIC_URL needs an API key. {HOW_TO_MAKE_A_KEY}")
        self._socket = _listen(settings.host, settings.port)
        host = f"[{settings.host}]" if ":" in settings.host else settings.host
        self.url = f"http://{host}:{self._socket.getsockname()[1]}"
        self._uvicorn = _uvicorn(self._running(database, workers, settings), settings)

    @contextmanager
    def _running(
        self, database: Database, workers: WorkerSettings, settings: ApiSettings
    ) -> Iterator[Service]:
        with running(database, workers) as service, ExitStack() as stack:
            if others := settings.processes - 1:
                serve = partial(_serve_copy, self._socket, database.url, workers, settings)
                copies = Copies(
                    others, serve, service.dispatcher.wake, lambda: self._uvicorn.should_exit
                )
                stack.enter_context(closing(copies))
            yield service

    def run(self) -> None:
        self._uvicorn.run([self._socket])

    @contextmanager
    def in_background(self) -> Iterator[str]:
        thread = threading.Thread(target=self.run, daemon=True)
        thread.start()
        try:
            while not self._uvicorn.started:
                if not thread.is_alive():
                    raise ListenError("The service did not start")
                time.sleep(0.01)
            yield self.url
        finally:
            self._uvicorn.should_exit = True
            thread.join()


def _uvicorn(service: AbstractContextManager[Service], settings: ApiSettings) -> uvicorn.Server:
    app = create_app(service, settings, is_stopping=lambda: server.should_exit)
    server: uvicorn.Server = uvicorn.Server(
        uvicorn.Config(
            app,
            lifespan="on",
            log_config=None,
            access_log=False,
            server_header=False,
            proxy_headers=False,
            ws="none",
            timeout_graceful_shutdown=3,
        )
    )
    return server


def _serve_copy(
    listener: socket.socket,
    database_url: str,
    workers: WorkerSettings,
    settings: ApiSettings,
    bell: Connection,
) -> None:
    exit_with_parent()
    logs.configure(workers.log_level)
    database = Database(database_url)
    rung = nullcontext(Service(database, workers, Bell(bell)))
    _uvicorn(running(database, workers) if workers.broker_url else rung, settings).run([listener])


def _listen(host: str, port: int) -> socket.socket:
    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    try:
        return socket.create_server((host, port), family=family, backlog=2048)
    except OSError as error:
        raise ListenError(f"Cannot listen on {host}:{port}: {error.strerror}") from None
