"""Results from a process with no store, worker or fault.

Like `gridclear`, it gives linear algebra one thread: more would change the last digits.
"""

import atexit
import json
import os
import subprocess
import sys
from functools import cache

from engines.catalog import ENGINES

_ONE_THREAD = dict.fromkeys(("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "MKL_NUM_THREADS"), "1")


def undisturbed(request):
    return _solved(json.dumps([request["engine"], request["input"]]))


@cache
def _solved(line):
    print(line, file=_solver().stdin, flush=True)
    return json.loads(_solver().stdout.readline())


@cache
def _solver():
    solver = subprocess.Popen(
        [sys.executable, "-P", __file__],
        env={**os.environ, **_ONE_THREAD},
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        encoding="utf-8",
    )
    atexit.register(solver.communicate)
    return solver


if __name__ == "__main__":
    for asked in sys.stdin:
        name, given = json.loads(asked)
        result = ENGINES[name].solve(
            ENGINES[name].input_model.model_validate_json(json.dumps(given))
        )
        print(result.model_dump_json(), flush=True)
