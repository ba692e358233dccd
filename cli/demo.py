"""`gridclear demo`: the whole service at work, on a store that is thrown away."""

import os
import tempfile
from pathlib import Path

from rich.console import Console
from rich.text import Text

from api.server import Server
from api.settings import ApiSettings
from cli.display import ProgressBar, show_result, terminal
from cli.remote import calling
from engines.catalog import ENGINES
from gridclear import Client
from store import schema
from store.database import Database
from workers import logs
from workers.settings import WorkerSettings

_EXAMPLES = (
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
        with server.in_background() as url, calling(goes_on=False), Client(url) as client:
            console.print(f"Gridclear is serving at {url}, on a scratch store.")
            for engine, example in _EXAMPLES:
                _show_run(console, client, engine, example)
    console.print("\nTo keep a service running: gridclear serve")


def _show_run(console: Console, client: Client, name: str, example: str) -> None:
    request = client.example(name, example)
    console.print()
    console.rule(Text(request["name"], style="bold"), align="left")
    run = client.runs.post(request)
    console.print(f"POST /v1/runs ({name}): {run.status}", style="dim")
    with ProgressBar(console, name) as bar:
        run.wait(progress=bar.show)
    engine = ENGINES[name]
    given, result = engine.read_stored(run.read("input"), run.read("result"))
    console.print()
    show_result(console, engine, given, result, run.currency)
