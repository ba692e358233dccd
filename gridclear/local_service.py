"""A service of one's own, in a child process, on a store that is thrown away."""

import json
import os
import re
import shutil
import subprocess
import sys
import tempfile
import time
import weakref
from pathlib import Path

from gridclear.client import Client
from gridclear.errors import UnavailableError

# Limits hold here too. Any other setting could lead to a real installation's store or broker.
_KEPT = re.compile("GRIDCLEAR_(MAX_.*|TIME_LIMIT_SECONDS|WORKERS)", re.IGNORECASE).fullmatch
_START_SECONDS, _STOP_SECONDS = 120, 15


def local(workers: int | None = None) -> Client:
    """Start a service, and give its client. Closing that stops it and removes its runs.

    `workers` is how many processes compute: by default, one for each core.
    """
    return _LocalClient(workers)


class _LocalClient(Client):
    def __init__(self, workers: int | None) -> None:
        folder = Path(tempfile.mkdtemp(prefix="gridclear-"))
        log = folder / "service.log"
        with log.open("wb") as output:
            service = subprocess.Popen(
                # -P keeps the caller's own store.py or api.py from being imported.
                [sys.executable, "-P", "-m", "cli", "serve", "--port", "0", "--until-input-ends"],
                cwd=folder,
                env=_environment(folder, workers),
                stdin=subprocess.PIPE,
                stdout=output,
                stderr=subprocess.STDOUT,
                # So that Ctrl-C interrupts the caller's wait, and not the service.
                start_new_session=True,
            )
        try:
            super().__init__(_url_of(service, log), api_key="", retry_seconds=30)
        except BaseException:
            _stop(service, folder, os.getpid())
            raise
        # A run that outlives its client still needs the service.
        self._stop = weakref.finalize(self._connection, _stop, service, folder, os.getpid())

    def close(self) -> None:
        super().close()
        self._stop()


def _environment(folder: Path, workers: int | None) -> dict[str, str]:
    environment = {
        name: value
        for name, value in os.environ.items()
        if _KEPT(name) or not name.upper().startswith("GRIDCLEAR_")
    }
    environment["GRIDCLEAR_DATABASE_URL"] = f"sqlite:///{folder / 'store.db'}"
    if workers is not None:
        environment["GRIDCLEAR_WORKERS"] = str(workers)
    # An editor puts the caller's project on this path, so our own packages must come before it.
    ours = str(Path(__file__).resolve().parents[1])
    theirs = [
        str(Path(each).resolve())
        for each in os.environ.get("PYTHONPATH", "").split(os.pathsep)
        if each
    ]
    return environment | {"PYTHONPATH": os.pathsep.join([ours, *theirs])}


def _url_of(service: subprocess.Popen[bytes], log: Path) -> str:
    deadline = time.monotonic() + _START_SECONDS
    while service.poll() is None and time.monotonic() < deadline:
        if serving := re.search(rb'^\{.*"serving".*\}\r?$', log.read_bytes(), re.MULTILINE):
            return str(json.loads(serving[0])["url"])
        time.sleep(0.05)
    said = log.read_text(errors="replace")[-2000:].strip()
    raise UnavailableError(f"The local service did not start: {said}")


def _stop(service: subprocess.Popen[bytes], folder: Path, owner: int) -> None:
    if os.getpid() != owner:
        return
    service.terminate()
    try:
        service.communicate(timeout=_STOP_SECONDS)
    except subprocess.TimeoutExpired:
        service.kill()
        service.wait()
    shutil.rmtree(folder, ignore_errors=True)
