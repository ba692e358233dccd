"""Real `gridclear` processes, started as an operator starts them."""

import json
import os
import subprocess
import sys
from contextlib import contextmanager, nullcontext, suppress
from pathlib import Path

import httpx
import psutil

from tests.support.servers import cluster_environment, eventually

BIN = Path(sys.executable).parent
MODES = ("embedded", "celery")


def clean_environment(**settings):
    kept = {name: value for name, value in os.environ.items() if not name.startswith("GRIDCLEAR_")}
    # Dozens of processes start in a test run, and each would compile the whole source again.
    kept.pop("PYTHONDONTWRITEBYTECODE", None)
    # The service must set this for itself.
    kept.pop("OPENBLAS_NUM_THREADS", None)
    return {**kept, "PATH": f"{BIN}{os.pathsep}{kept['PATH']}", **settings}


class Process(subprocess.Popen):
    def __init__(self, command, environment, log):
        self.log = log
        with log.open("wb") as output:
            super().__init__(command, env=environment, cwd=log.parent, stdout=output, stderr=output)

    def events(self, name):
        lines = self.log.read_text().split("\n")[:-1]
        logged = [json.loads(line) for line in lines if line.startswith("{")]
        return [entry for entry in logged if entry["event"] == name]

    def await_event(self, name):
        def logged():
            assert self.poll() is None, self.log.read_text()
            return self.events(name)

        return eventually(logged)[0]

    def compute_processes(self):
        found = []
        for child in psutil.Process(self.pid).children():
            with suppress(psutil.Error):
                found += [child] if "spawn_main" in " ".join(child.cmdline()) else []
        return found


class Deployment:
    def __init__(self, folder, environment):
        self.folder = folder
        self.environment = clean_environment(**environment)
        self.processes = []
        self.client = httpx.Client(timeout=400, trust_env=False)

    def launch(self, command, **settings):
        log = self.folder / f"{len(self.processes)}-{command[1]}.log"
        self.processes.append(Process(command, {**self.environment, **settings}, log))
        return self.processes[-1]

    def start(self, *arguments, **settings):
        return self.launch([str(BIN / "gridclear"), *arguments], **settings)

    def serve(self, **settings):
        return self.connect_to(self.start("serve", "--port", "0", **settings))

    def connect_to(self, server):
        self.client.base_url = server.await_event("serving")["url"]
        self.client.get("/healthz").raise_for_status()
        return server

    def close(self):
        self.client.close()
        for process in self.processes:
            process.kill()
            process.wait()


@contextmanager
def deployed(mode, folder, *, processes=2, **settings):
    """A whole service. On Celery, each compute process is a worker of its own."""
    embedded = {"GRIDCLEAR_DATABASE_URL": f"sqlite:///{folder / 'store.db'}"}
    with cluster_environment() if mode == "celery" else nullcontext(embedded) as environment:
        deployment = Deployment(folder, {**environment, **settings})
        try:
            deployment.workers = []
            if mode == "celery":
                deployment.workers = [
                    deployment.start("worker", GRIDCLEAR_WORKERS="1") for _ in range(processes)
                ]
                deployment.scheduler = deployment.start("scheduler")
            deployment.server = deployment.serve(GRIDCLEAR_WORKERS=str(processes))
            for worker in deployment.workers:
                worker.await_event("worker_ready")
            yield deployment
        finally:
            deployment.close()
