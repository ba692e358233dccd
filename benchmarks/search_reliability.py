"""How often each search reaches the expected profit, over many seeds of every reference case."""

import argparse
import json
import time
from pathlib import Path
from typing import Any

from engines.base.engine import AnyEngine
from engines.base.errors import EngineError
from engines.conjectural import bilateral, network_bilateral

CASES = Path(__file__).parent.parent / "tests" / "cases"
SEARCHES: list[tuple[AnyEngine, str]] = [
    (bilateral.ENGINE, "bilateral.json"),
    (network_bilateral.ENGINE, "network_equilibrium.json"),
]
METHODS = "genetic", "pattern_search"
TOLERANCE = 1e-4
REQUIRED_SHARE = 0.98


def accepted_profits(case: dict[str, Any]) -> tuple[float, float]:
    """A case that gives a range starts it 0.01% under the best profit known."""
    (expected,) = (each for each in case["expect"] if each["path"] == "total_profit")
    if "between" in expected:
        return expected["between"][0], expected["between"][1]
    return expected["value"] * (1 - TOLERANCE), expected["value"] * (1 + TOLERANCE)


def count_hits(engine: AnyEngine, case: dict[str, Any], method: str, seeds: int) -> int:
    low, high = accepted_profits(case)
    hits = 0
    for seed in range(seeds):
        given = case["request"]["input"] | {"method": method, "seed": seed}
        try:
            hits += (
                low <= engine.solve(engine.input_model.model_validate(given)).total_profit <= high
            )
        except EngineError as error:
            print(f"{case['title']}, {method}, seed {seed}: {error}")
    return hits


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, default=100, help="seeds for each case and method")
    seeds = parser.parse_args().seeds
    if seeds < 1:
        parser.error("--seeds must be at least 1")
    row = "{:<18} {:<15} {:>5} {:>11} {:>11} {:>12}".format
    print(row("engine", "method", "cases", "runs hit", "worst case", "CPU s a run"))
    worst = seeds
    for engine, file in SEARCHES:
        cases = json.loads((CASES / file).read_text(encoding="utf-8"))
        cases = [case for case in cases if case["request"]["engine"] == engine.name]
        for method in METHODS:
            started = time.process_time()
            hits = [count_hits(engine, case, method, seeds) for case in cases]
            runs, worst = seeds * len(cases), min(worst, *hits)
            each = f"{(time.process_time() - started) / runs:.3f}"
            counts = f"{sum(hits)}/{runs}", f"{min(hits)}/{seeds}"
            print(row(engine.name, method, len(cases), *counts, each), flush=True)
    return int(worst < REQUIRED_SHARE * seeds)


if __name__ == "__main__":
    raise SystemExit(main())
