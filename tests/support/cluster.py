"""A cluster on servers of its own, whose steps can be held open while something is broken."""

import os
from contextlib import contextmanager, suppress
from pathlib import Path

import psutil

from tests.support.deployment import Deployment
from tests.support.own_servers import Postgres, Redis, free_port, own
from tests.support.servers import eventually

LEASE_SECONDS = 1.5
TIME_LIMIT_SECONDS = 3600

# The database itself notes every final status that is written, so a second one cannot hide.
_NOTE_ENDINGS = """
CREATE TABLE endings (run_id text, status text);
CREATE FUNCTION note_ending() RETURNS trigger LANGUAGE plpgsql AS
    'BEGIN INSERT INTO endings VALUES (NEW.id, NEW.status); RETURN NULL; END';
CREATE TRIGGER note_ending AFTER INSERT OR UPDATE OF status ON runs FOR EACH ROW
    WHEN (NEW.status NOT IN ('queued', 'running')) EXECUTE FUNCTION note_ending();
"""


def is_running(process):
    with suppress(psutil.NoSuchProcess):
        return process.is_running() and process.status() != psutil.STATUS_ZOMBIE
    return False


class Sabotage:
    """Orders for the compute processes that are started with `environment`."""

    def __init__(self, folder):
        self._orders = folder / "orders"
        self._orders.mkdir()
        search = [str(Path(__file__).parent / "saboteur"), os.environ.get("PYTHONPATH")]
        self.environment = {
            "PYTHONPATH": os.pathsep.join(filter(None, search)),
            "SABOTEUR_ORDERS": str(self._orders),
        }

    @contextmanager
    def order(self, name):
        """`hold-plan`, `hold-part`, `hold-sequel`, `crash` or `upgrade`."""
        (self._orders / name).touch()
        try:
            yield
        finally:
            (self._orders / name).unlink()

    def holders(self, count, kind="part"):
        """The processes that are holding a step open, once there are `count`."""

        def enough():
            found = []
            for note in self._orders.glob(f"holding-{kind}-*"):
                with suppress(psutil.NoSuchProcess):
                    found.append(psutil.Process(int(note.name.rpartition("-")[2])))
            found = [process for process in found if is_running(process)]
            return found if len(found) >= count else None

        return eventually(enough)


class Cluster(Deployment):
    """The API, the scheduler, and two workers of one compute process each."""

    def __init__(self, folder, postgres, redis):
        self.postgres, self.redis, self.sabotage = postgres, redis, Sabotage(folder)
        settings = {
            "GRIDCLEAR_DATABASE_URL": postgres.url,
            "GRIDCLEAR_BROKER_URL": redis.url,
            "GRIDCLEAR_WORKERS": "1",
            "GRIDCLEAR_LEASE_SECONDS": str(LEASE_SECONDS),
            "GRIDCLEAR_TIME_LIMIT_SECONDS": str(TIME_LIMIT_SECONDS),
        }
        super().__init__(folder, {**settings, **self.sabotage.environment})
        self._port = free_port()
        self.workers, self.scheduler, self.server = [], None, None

    def heal(self, **worker_settings):
        """Start whatever is not running, as a supervisor would."""
        self.workers = [worker for worker in self.workers if worker.poll() is None]
        while len(self.workers) < 2:
            self.workers.append(self.start("worker", **worker_settings))
        if not self.scheduler or self.scheduler.poll() is not None:
            self.scheduler = self.start("scheduler")
        if not self.server or self.server.poll() is not None:
            self.server = self.connect_to(self.start("serve", "--port", str(self._port)))

    def events(self, name, run_id):
        logged = [entry for process in self.processes for entry in process.events(name)]
        return [entry for entry in logged if entry.get("run_id") == run_id]

    def endings(self, run_id):
        rows = self.postgres.query("SELECT status FROM endings WHERE run_id = %s", run_id)
        return [status for (status,) in rows]

    def cut_connections(self):
        cut = self.postgres.query(
            "SELECT pg_terminate_backend(pid) FROM pg_stat_activity"
            " WHERE backend_type = 'client backend' AND pid <> pg_backend_pid()"
        )
        assert cut

    def repeat_message(self):
        """Deliver a wake-up call again. The workers must be busy, so that one is waiting."""
        queue = "gridclear:wake"
        message = eventually(lambda: self.redis.command("LINDEX", queue, 0))
        self.redis.command("LPUSH", queue, message, message)


@contextmanager
def own_cluster(folder):
    with own(Postgres) as postgres, own(Redis) as redis:
        cluster = Cluster(folder, postgres, redis)
        try:
            cluster.heal()
            postgres.query(_NOTE_ENDINGS)
            yield cluster
        finally:
            cluster.close()
