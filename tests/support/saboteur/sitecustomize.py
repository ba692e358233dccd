"""Python loads this at start-up. It makes compute processes obey the files of `Sabotage`."""

import hashlib
import os
import sys
import time
from contextlib import suppress
from pathlib import Path


def _hold(orders, job):
    order, note = orders / f"hold-{job.kind}", orders / f"holding-{job.kind}-{os.getpid()}"
    if order.exists():
        note.touch()
        while order.exists():
            time.sleep(0.02)
        note.unlink()


def _crash(orders, job):
    """The first part that comes by is doomed, however often it comes back."""
    if job.kind == "part" and (orders / "crash").exists():
        mark = hashlib.sha256((job.input + job.part).encode()).hexdigest()
        with suppress(FileExistsError):
            (orders / "doomed").symlink_to(mark)
        if (orders / "doomed").readlink().name == mark:
            os._exit(7)


def _install(orders):
    from engines.catalog import ENGINES
    from workers import jobs

    if (orders / "upgrade").exists():
        for engine in ENGINES.values():
            object.__setattr__(engine, "version", engine.version + 1)
    perform = jobs._perform

    def obey(job):
        _hold(orders, job)
        _crash(orders, job)
        return perform(job)

    jobs._perform = obey


if "--multiprocessing-fork" in sys.orig_argv:
    _install(Path(os.environ["SABOTEUR_ORDERS"]))
