"""Execution inside `gridclear serve`, with nothing else installed."""

import threading
from collections.abc import Callable

from store.database import Database
from store.work import Job, Report
from workers import jobs
from workers.chores import Chore, Chores
from workers.execute import Executor
from workers.settings import WorkerSettings


class EmbeddedPool:
    """A thread for each compute process, and one for each chore."""

    def __init__(
        self,
        database: Database,
        settings: WorkerSettings,
        perform: Callable[[Job], Report] = jobs.perform,
    ) -> None:
        self._bells = [threading.Event() for _ in range(settings.workers)]
        self._executor = Executor(database, settings, self.wake, perform)
        self._threads = [
            threading.Thread(target=self._work, args=[bell], daemon=True) for bell in self._bells
        ]
        self._chores = Chores(database, settings, self.wake)
        for thread in self._threads:
            thread.start()

    def wake(self) -> None:
        for bell in self._bells:
            bell.set()

    def broker_state(self) -> str:
        return "not_used"

    def close(self) -> None:
        self._executor.close()
        self._chores.close()
        self.wake()
        for thread in self._threads:
            thread.join()

    def _work(self, bell: threading.Event) -> None:
        drain = Chore("drain", 0, self._executor.drain)
        while not self._executor.stopping.is_set():
            bell.wait()
            bell.clear()
            drain()
