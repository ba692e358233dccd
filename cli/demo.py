"""`gridclear demo`: the whole service at work, on a store that is thrown away."""

import os
import tempfile
from pathlib import Path

import httpx
from rich.console import Console
from rich.text import Text

from api.server import Server
from api.settings import ApiSettings
from cli.display import ProgressBar, show_result, terminal
from cli.exits import ExitCode, stop
from engines.catalog import ENGINES
from store import schema
from store.database import Database
from workers import logs
from workers.settings import WorkerSettings

_STUDIES = (
    ("pool", "malaysia_sunday"),
    ("contract_premium", "ieej_west_10"),
    ("bilateral", "kan_table_5_21"),
)


def run_demo() -> None:
    # The demo must never reach a real installation's store or broker.
    for name in [name for name in os.environ if name.upper().startswith("GRIDCLEAR_")]:
        del os.environ[name]
    console = terminal()
    logs.configure("warning")
    with tempfile.TemporaryDirectory(prefix="gridclear-demo-") as folder:
        database = Database(f"sqlite:///{Path(folder) / 'demo.db'}")
        schema.migrate(database)
        server = Server(database, WorkerSettings(log_level="warning"), ApiSettings(port=0))
        with (
            server.in_background() as url,
            httpx.Client(base_url=url, timeout=60, trust_env=False) as client,
        ):
            console.print(f"Gridclear is serving at {url}, on a scratch store.")
            for engine, example in _STUDIES:
                _show_study(console, client, engine, example)
    console.print("\nTo keep a service running: gridclear serve")


def _show_study(console: Console, client: httpx.Client, name: str, example: str) -> None:
    request = client.get(f"/v1/engines/{name}/examples/{example}").raise_for_status().json()
    console.print()
    console.rule(Text(request["name"], style="bold"), align="left")
    posted = client.post("/v1/runs", json=request).raise_for_status()
    run = posted.json()
    console.print(f"POST /v1/runs ({name}): {posted.status_code}, {run['status']}", style="dim")
    with ProgressBar(console, name) as bar:
        while run["status"] in ("queued", "running"):
            polled = client.get(run["links"]["self"], headers={"Prefer": "wait=0.25"})
            run = polled.raise_for_status().json()
            bar.show(run["progress"])
    if run["status"] != "succeeded":
        stop(f"The run {run['status']}: {run['error']}", ExitCode.FAILED)
    engine = ENGINES[name]
    stored = (client.get(run["links"][link]).content for link in ("input", "result"))
    given, result = engine.read_stored(*stored)
    console.print()
    show_result(console, engine, given, result)
