"""A process that makes one file and ends, so its memory goes back and it can be killed at will."""

import multiprocessing
import signal
import tempfile
from contextlib import closing
from multiprocessing.connection import Connection
from pathlib import Path
from typing import Any

import structlog

from store.database import Database
from store.errors import NotFoundError, StoreUnavailableError
from workers import logs
from workers.exports.products import Order
from workers.process import exit_with_parent

log = structlog.get_logger(__name__)

_FILE = "product"


def _context() -> Any:
    """Forks of a process that has only imported start in milliseconds, and share no threads."""
    if "forkserver" not in multiprocessing.get_all_start_methods():
        return multiprocessing.get_context("spawn")
    context = multiprocessing.get_context("forkserver")
    context.set_forkserver_preload(["workers.boot.builders"])
    return context


class BuildError(Exception):
    """The builder failed or was killed. The log has the details."""


class Builder:
    def __init__(self, database: Database, order: Order, log_level: str) -> None:
        """Start it. The first builder of a service takes a second or two."""
        context = _context()
        self._folder = tempfile.TemporaryDirectory(prefix="gridclear-")
        self.path = Path(self._folder.name) / _FILE
        self.path.touch()
        self._pipe, theirs = context.Pipe(duplex=False)
        bound = structlog.contextvars.get_contextvars()
        arguments = (theirs, database.url, order, self.path, log_level, bound)
        self._process = context.Process(target=_build, args=arguments, daemon=True)
        self._done = False
        with theirs:
            self._process.start()

    def is_done(self) -> bool:
        """Whether the file is whole. Raises what the builder met."""
        if not self._done and self._pipe.poll():
            try:
                error = self._pipe.recv()
            except EOFError:
                error = BuildError("The builder was killed, perhaps for want of memory")
            if error:
                raise error
            self._done = True
        return self._done

    def close(self) -> None:
        """End it, and remove its files."""
        if self._process.is_alive():
            self._process.kill()
        self._process.join()
        self._process.close()
        self._pipe.close()
        self._folder.cleanup()


def _build(
    pipe: Connection, url: str, order: Order, path: Path, log_level: str, bound: dict[str, Any]
) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    exit_with_parent()
    logs.configure(log_level)
    structlog.contextvars.bind_contextvars(**bound)
    # So that whatever it spools goes with its folder, even if it is killed.
    tempfile.tempdir = str(path.parent)
    try:
        with closing(Database(url)) as database, path.open("wb") as file:
            order.product(database, order, file)
    except NotFoundError as error:
        pipe.send(error)
    except StoreUnavailableError as error:
        pipe.send(StoreUnavailableError(str(error)))
    except Exception as error:
        log.exception("builder_crashed")
        pipe.send(BuildError(f"The builder stopped on {type(error).__name__}"))
    else:
        pipe.send(None)
