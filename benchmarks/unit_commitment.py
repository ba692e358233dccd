"""PGLib-UC days beside Egret's tight model, on the same HiGHS and one thread, in CPU seconds.

Timed here: validation, the search, prices, settlement and the checks, in a fresh process for each
day and gap. Timed there: only HiGHS's solve. Building Egret's model is reported apart, and its time
to 1% is read during its search for 0.5%. Each side's objective is first held against the other's
bound. A search that the cap stops counts as the cap, which makes its ratio a lower limit.
One day, cut down to what PyPSA can express, is also set beside HiGHS's solve of PyPSA's model.
"""

import statistics
import time
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace

from benchmarks.commitment_days import FOLDER, Reached, read_day, require_consistent, solve_afresh
from benchmarks.measure import Ratio, require_same
from benchmarks.peers import egret_commitment, pypsa_commitment

RTS_DAYS = ("2020-01-27", "2020-04-03", "2020-06-09", "2020-07-06", "2020-12-23")
LARGE_DAY = "2014-09-01_reserves_3"
PYPSA_DAY, PYPSA_GAP = "2020-07-06", 0.005
# The ratio wanted at each gap.
RTS_TARGETS, LARGE_TARGETS = {0.01: 5, 0.005: 4}, {0.01: 5}
CAP_SECONDS = dict.fromkeys(RTS_DAYS, 150.0) | {LARGE_DAY: 300.0}
_PEER = "Egret's tight model"


@dataclass(frozen=True)
class PeerRun:
    building_seconds: float
    at_gap: dict[float, Reached]


def run_peer(day: str) -> PeerRun:
    started = time.process_time()
    highs = egret_commitment.build(FOLDER / f"{day}.json")
    building_seconds = time.process_time() - started
    gaps = list(LARGE_TARGETS if day == LARGE_DAY else RTS_TARGETS)
    return PeerRun(building_seconds, egret_commitment.search(highs, gaps, CAP_SECONDS[day]))


def _day(day: str, gap: float, target: float, peer: PeerRun) -> tuple[Ratio, float]:
    """Our peak memory in MB comes second."""
    (ours, peak_mb), theirs = solve_afresh(read_day(day), gap), peer.at_gap[gap]
    work, cap = f"unit_commitment, {day}, to {gap:.1%}", CAP_SECONDS[day]
    require_consistent(work, ours, theirs)
    measured = f"{ours} beside {theirs}, built in {peer.building_seconds:.1f} s"
    times = min(theirs.seconds, cap) / ours.seconds
    ratio = Ratio(work, _PEER, times, target, measured, is_floor=theirs.seconds > cap)
    if ours.gap > gap:
        missed = f"our search gave up at {ours.gap:.2%}: {measured}"
        ratio = replace(ratio, ratio=0.0, measured=missed, is_floor=False)
    return ratio, peak_mb


def _rts_days(gap: float, target: float, peer: Mapping[str, PeerRun]) -> Ratio:
    days = [_day(day, gap, target, peer[day])[0] for day in RTS_DAYS]
    times = [day.ratio for day in days]
    mean = statistics.geometric_mean(times) if all(times) else 0.0
    each = "".join(f"\n    {day.work} | {day.figure} | {day.measured}" for day in days)
    work, is_floor = f"unit_commitment, RTS days, to {gap:.1%}", any(day.is_floor for day in days)
    return Ratio(work, _PEER, mean, target, f"the geometric mean of:{each}", is_floor=is_floor)


def beside(peer: Mapping[str, PeerRun]) -> Iterator[Ratio]:
    for gap, target in RTS_TARGETS.items():
        yield _rts_days(gap, target, peer)
    for gap, target in LARGE_TARGETS.items():
        ratio, peak_mb = _day(LARGE_DAY, gap, target, peer[LARGE_DAY])
        yield ratio
        work = f"{ratio.work}, peak memory"
        yield Ratio(work, "2 GB", peak_mb / 2000, 1, f"{peak_mb:.0f} MB", at_most=True)


def beside_pypsa() -> Ratio:
    system = pypsa_commitment.expressible(read_day(PYPSA_DAY))
    theirs = pypsa_commitment.search(pypsa_commitment.network_of(system), PYPSA_GAP)
    ours, _ = solve_afresh(system, PYPSA_GAP)
    work = f"unit_commitment, {PYPSA_DAY} simplified, to {PYPSA_GAP:.1%}"
    require_consistent(work, ours, theirs)
    require_same("Objective", ours.objective, theirs.objective, PYPSA_GAP * theirs.objective)
    return Ratio(work, "PyPSA", theirs.seconds / ours.seconds, 1, f"{ours} beside {theirs}")


def ratios() -> Iterator[Ratio]:
    if missing := [day for day in CAP_SECONDS if not (FOLDER / f"{day}.json").is_file()]:
        print(f"unit_commitment | skipped: {FOLDER} lacks {', '.join(missing)}. Set PGLIB_UC_DIR")
        return
    yield from beside({day: run_peer(day) for day in CAP_SECONDS})
    yield beside_pypsa()
