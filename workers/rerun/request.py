"""The body that repeats a run."""

from store import runs
from store.database import Database


def request_json(database: Database, workspace: str, run_id: str) -> str:
    """Files, datasets, defaults and the seed are in the input already. No webhook is called."""
    run = runs.get(database, workspace, run_id)
    fields = {"engine", "name", "description", "labels", "currency"}
    opening = run.model_dump_json(include=fields, exclude_defaults=True)[:-1]
    # Spliced in, so that a large input is not parsed only to be written again.
    return f'{opening},"input":{runs.input_json(database, workspace, run_id)}}}'
