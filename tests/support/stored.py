"""Runs put straight into a store."""

import json

from store import runs
from store.records import RunRecord, new_id, now


def queued_run(database, engine="pool", given=None, workspace="default", **fields):
    run = RunRecord(
        id=new_id(), engine=engine, **{"engine_version": 1, "created_at": now(), **fields}
    )
    runs.create(database, workspace, run, json.dumps(given or {}))
    return run.id


def read(database, run_id):
    return runs.get(database, "default", run_id)
