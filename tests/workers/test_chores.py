import threading
from contextlib import closing

from store import runs
from tests.support.receiver import SECRET, Receiver
from tests.support.servers import eventually
from tests.support.stored import queued_run
from workers import chores
from workers.settings import WorkerSettings


def test_a_slow_firing_delays_no_sweep_webhook_or_pruning(database, monkeypatch):
    firing, done, sweeps = threading.Event(), threading.Event(), threading.Semaphore(0)
    monkeypatch.setattr(chores, "fire_due", lambda *_: (firing.set(), done.wait()))
    with Receiver() as receiver:
        settings = WorkerSettings(
            webhook_hosts=receiver.host,
            webhook_secret=SECRET,
            lease_seconds=0.5,
            retention_days=1e-9,
        )
        with closing(chores.Chores(database, settings, sweeps.release)):
            assert firing.wait(30)
            runs.cancel(database, "default", queued_run(database, webhook_url=receiver.url))
            assert receiver.wait_for(1)[0].answer == 204
            assert all(sweeps.acquire(timeout=30) for _ in range(2))
            eventually(lambda: not runs.search(database, "default", runs.RunFilter(), 1)[0])
            done.set()
