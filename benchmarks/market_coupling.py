"""Days of 12 zones, 50,000 steps and 500 blocks, beside ASSUME and at 96 periods, in CPU seconds.

Timed here: validation, the search, prices, ties and the checks, once, in a fresh process for each
day. Timed there: its clearing alone, on the same HiGHS. Welfare is compared before the times.
"""

from collections.abc import Iterator, Mapping

from benchmarks.coupling_days import SCRIPT, Cleared, clear_afresh, make_day
from benchmarks.measure import AnswersDifferError, Ratio
from benchmarks.peers import assume_clearing

# What the specification's trial search reached on each seed's day of 24 periods.
TRIAL_WELFARE = {1: 7_677_581_562, 2: 7_994_245_885, 3: 10_581_229_008, 4: 15_488_816_793}
GAP = 1e-6
# The search tells selections apart only by more than this.
WELFARE_TOLERANCE = 0.01
_WORK = "market_coupling"


def _beside_assume(ours: Cleared, theirs: assume_clearing.Clearing) -> Ratio:
    work = f"{_WORK}, the plain day"
    measured = (
        f"{ours} beside {theirs.seconds:.1f} s to {theirs.welfare:,.0f}, "
        f"of which {theirs.highs_seconds:.1f} s in HiGHS"
    )
    if ours.welfare < theirs.welfare - WELFARE_TOLERANCE:
        raise AnswersDifferError(f"{work}: {measured}")
    return Ratio(work, "ASSUME", theirs.seconds / ours.seconds, 3, measured)


def _gap(seed: int, day: Cleared) -> Ratio:
    trial = TRIAL_WELFARE[seed]
    measured = f"{day}; {round(day.welfare) - trial:+,} on the trial's {trial:,}"
    work = f"{_WORK}, seed {seed}, gap to the bound"
    return Ratio(work, f"{GAP:g}", day.gap / GAP, 1, measured, at_most=True)


def _finer(hourly: Mapping[int, Cleared], quarterly: Mapping[int, Cleared]) -> Ratio:
    coarse, fine = (sum(day.seconds for day in days.values()) for days in (hourly, quarterly))
    each = "".join(
        f"\n    seed {seed} | {day.seconds / hourly[seed].seconds:.2f}× | {day}"
        for seed, day in quarterly.items()
    )
    work, measured = f"{_WORK}, those days at 96 periods", f"{fine:.1f} s; {coarse:.1f} s:{each}"
    return Ratio(work, "24 periods", fine / coarse, 5, measured, at_most=True)


def _seeded_days(periods: int) -> dict[int, Cleared]:
    return {
        seed: clear_afresh(make_day(f"--seed={seed}", f"--periods={periods}"))
        for seed in TRIAL_WELFARE
    }


def ratios() -> Iterator[Ratio]:
    if not SCRIPT.is_file():
        print(f"{_WORK} | skipped: there is no {SCRIPT}. Set LARGE_DAY_SCRIPT")
        return
    market = make_day("--plain")
    plain = clear_afresh(market)
    yield _beside_assume(plain, assume_clearing.clear(market))
    hourly = _seeded_days(24)
    yield from (_gap(seed, day) for seed, day in hourly.items())
    quarterly = _seeded_days(96)
    yield _finer(hourly, quarterly)
    peak_mb = max(day.peak_mb for day in (plain, *hourly.values(), *quarterly.values()))
    work = f"{_WORK}, the greatest peak memory"
    yield Ratio(work, "1 GB", peak_mb / 1000, 1, f"{peak_mb:.0f} MB", at_most=True)
