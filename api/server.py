"""The service on a socket."""

import socket
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager

import uvicorn

from api.access import HOW_TO_MAKE_A_KEY, is_loopback
from api.app import create_app
from api.settings import ApiSettings
from store import keys
from store.database import Database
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
        self._socket = _listen(settings.host, settings.port)
        host = f"[{settings.host}]" if ":" in settings.host else settings.host
        self.url = f"http://{host}:{self._socket.getsockname()[1]}"
        self._uvicorn = uvicorn.Server(
            uvicorn.Config(
                create_app(running(database, workers), settings),
                lifespan="on",
                log_config=None,
                access_log=False,
                server_header=False,
                ws="none",
                timeout_graceful_shutdown=3,
            )
        )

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


def _listen(host: str, port: int) -> socket.socket:
    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    try:
        return socket.create_server((host, port), family=family, backlog=2048)
    except OSError as error:
        raise ListenError(f"Cannot listen on {host}:{port}: {error.strerror}") from None
