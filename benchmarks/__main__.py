"""`make bench`: each comparison in a process of its own, on one BLAS thread."""

import importlib
import os
import subprocess
import sys

NAMES = (
    "contract",
    "scaling",
    "precision",
    "bilateral",
    "nodal",
    "large_grids",
    "unit_commitment",
    "rolling_week",
    "chronology",
    "market_coupling",
    "ftr_auction",
    "pool",
    "service",
    "large_results",
    "exports",
)
# These count intervals over many seeds, which takes minutes, and run only when named.
COVERAGE = ("contract_coverage", "adequacy_coverage", "chronology_coverage")


def main(names: list[str]) -> int:
    if unknown := set(names) - {*NAMES, *COVERAGE}:
        sys.exit(f"No benchmark {', '.join(unknown)}. There are: {', '.join(NAMES + COVERAGE)}")
    os.environ |= dict.fromkeys(("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS"), "1")
    if len(names) != 1:
        commands = ([sys.executable, "-m", "benchmarks", name] for name in names or NAMES)
        return max(subprocess.call(command) != 0 for command in commands)
    for ratio in importlib.import_module(f"benchmarks.{names[0]}").ratios():
        print(ratio, flush=True)
    return 0


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
