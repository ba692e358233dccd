"""The West 10 contract study, beside three scipy linprog calls for each scenario.

Timed here: a run in a real service with one worker on SQLite, from `started_at` to `finished_at`,
which takes in the pilot, the auctions, the ledger, the checks and the store. Timed there: only the
draws and the three dispatches of each scenario, for a sample from every pattern, scaled up to the
study. BENCH_ALL_SCENARIOS=1 runs as many as the study has. The sides take turns, after a warm-up.

Before a time counts, the engine's `dispatch` solves the same draws, and must find each scenario's
spot cost and its load shed in both worlds. The study's unserved energy must agree with the
sample's too, within four standard errors.
"""

import math
import os
import statistics
import time
from collections.abc import Iterator
from typing import Any

import numpy as np

from benchmarks.measure import Ratio, require_same
from benchmarks.peers.linprog_study import PlainPattern, Program
from benchmarks.peers.served import service, timed_run, west_10
from engines.base.fields import Floats
from engines.network.batch import Batch
from engines.network.dispatch import dispatch
from engines.network.grid import Grid
from engines.reliability.contract_premium.schema import ContractPremiumInput

TURNS = 5
SAMPLE_PER_TURN = 40
LOOPS = (1, 10), (10, 11), (11, 12), (12, 13), (13, 14), (14, 15), (16, 17), (17, 9)
FIGURES = "Spot cost", "Load shed with the contract", "Load shed without it"


def _with_loops() -> Any:
    request = west_10()
    lines = request["input"]["lines"]
    lines += [
        lines[0] | {"name": f"{start}-{end}", "from_bus": str(start), "to_bus": str(end)}
        for start, end in LOOPS
    ]
    return request


def _compare(figure: str, pattern: PlainPattern, programs: tuple[Program, ...]) -> Floats:
    """Returns the first priority's total in each program, once both sides agree on it."""
    batch = Batch(
        column_bus=programs[0].column_bus,
        size_mw=np.array([program.size_mw for program in programs]),
        costs=np.stack([program.costs for program in programs], axis=1),
        load_mw=np.tile(pattern.bus_load_mw, (len(programs), 1)),
        circuits=np.array([program.circuits for program in programs]),
    )
    cleared = dispatch(Grid.of(pattern.given.lines, pattern.buses), batch)
    ours = (batch.costs[0] * cleared.column_mw).sum(axis=1)
    for total, program in zip(ours, programs, strict=True):
        require_same(figure, total, program.costs[0] @ program.column_mw, 1e-4 + 1e-8 * abs(total))
    return np.asarray(ours)


def _plain_turn(given: ContractPremiumInput, count: int, seed: int) -> tuple[float, Floats]:
    """The seconds for `count` scenarios of each pattern, and as many samples of unserved energy."""
    random, seconds, unserved_mwh = np.random.default_rng(seed), 0.0, np.zeros(count)
    for position, load_pattern in enumerate(given.patterns):
        pattern = PlainPattern(given, position)
        started = time.perf_counter()
        scenarios = pattern.scenarios(random, count)
        seconds += time.perf_counter() - started
        stages = zip(FIGURES, zip(*scenarios, strict=True), strict=True)
        _, shed_mw, _ = (_compare(figure, pattern, programs) for figure, programs in stages)
        unserved_mwh += load_pattern.hours * shed_mw
    return seconds, unserved_mwh


def _ratio(deployment: Any, name: str, request: Any, target: float) -> Ratio:
    given = ContractPremiumInput.model_validate(request["input"])
    count = given.scenarios // TURNS if os.environ.get("BENCH_ALL_SCENARIOS") else SAMPLE_PER_TURN
    _plain_turn(given, 2, TURNS)
    unserved = timed_run(deployment, request)[1]["with_contract"]["eens_mwh"]
    turns = [
        (timed_run(deployment, request)[0], *_plain_turn(given, count, turn))
        for turn in range(TURNS)
    ]
    our_seconds, their_seconds, samples = zip(*turns, strict=True)
    sample = np.concatenate(samples)
    error = math.hypot(unserved["standard_error"], sample.std(ddof=1) / math.sqrt(len(sample)))
    require_same("Unserved energy", unserved["mean"], sample.mean(), 4 * error)
    ours = statistics.median(our_seconds)
    theirs = statistics.median(their_seconds) * given.scenarios / count
    patterns = len(given.patterns)
    return Ratio(
        f"contract_premium, {name}, {patterns} × {given.scenarios:,} scenarios",
        "three linprog calls a scenario",
        theirs / ours,
        target,
        f"{ours:.2f} s beside {theirs:.0f} s, from {patterns} × {len(sample):,} scenarios",
    )


def ratios() -> Iterator[Ratio]:
    with service("embedded", 1) as deployment:
        yield _ratio(deployment, "West 10", west_10(), 120)
        yield _ratio(deployment, "West 10 with eight loop lines", _with_loops(), 50)
