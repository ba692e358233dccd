"""What a compute process does in place of an engine, as its job's input tells it."""

import json
import os
import time
from pathlib import Path

from store.records import Ending


def perform(job):
    orders = json.loads(job.input)
    if "note_in" in orders:
        with Path(orders["note_in"]).open("a") as notes:
            notes.write(f"{os.getpid()}\n")
    if orders.get("crash"):
        os._exit(7)
    time.sleep(orders.get("sleep_seconds", 0))
    if size := orders.get("result_bytes"):
        return Ending(json.dumps(os.urandom(size // 2).hex()))
    return Ending("{}")
