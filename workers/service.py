"""The running service: a store, and whatever executes its runs."""

from dataclasses import dataclass
from typing import Protocol

from store.database import Database
from workers.settings import WorkerSettings


class Dispatcher(Protocol):
    def wake(self) -> None:
        """Say that steps may be ready. Returns at once."""

    def broker_state(self) -> str: ...

    def close(self) -> None: ...


@dataclass(frozen=True)
class Service:
    database: Database
    settings: WorkerSettings
    dispatcher: Dispatcher
