"""What a reader of a study's result should be warned of."""

from collections.abc import Sequence

from engines.base.results import Estimate, Notice
from engines.reliability.adequacy.results import AdequacyBounds, AdequacyBus
from engines.reliability.adequacy.schema import AdequacyInput
from engines.reliability.adequacy.simulation import LossTally
from engines.reliability.outage_table import OutageTable

# With fewer events than this, a normal interval covers too rarely.
_FEW_EVENTS = 30


def of_input(given: AdequacyInput) -> list[Notice]:
    found = {}
    buses = {group.bus for group in given.units if group.bus} | set(given.load_shares or {})
    if not given.lines and len(buses) > 1:
        found["single_bus"] = "There are no lines, so the buses named were treated as one."
    if given.period_hours > 24:
        found["periods_longer_than_a_day"] = (
            "Periods are longer than a day, so `lole_days` counts one peak for each period."
        )
    return _notices(found)


def of_rounding(table: OutageTable, bounds: AdequacyBounds) -> list[Notice]:
    ranges = ", ".join(f"`{name}` is from {low:.5g} to {high:.5g}" for name, (low, high) in bounds)
    return [
        Notice(code=notice.code, message=f"{notice.message} Without it, {ranges}.")
        for notice in table.warnings
    ]


def of_sample(
    given: AdequacyInput, tally: LossTally, eens_mwh: Estimate, buses: Sequence[AdequacyBus]
) -> list[Notice]:
    found = {}
    if tally.neutral_scenarios:
        found["phase_shifters_neutral"] = (
            f"In {tally.neutral_scenarios:,} scenarios the phase shifters overloaded the network "
            "whatever was shed, so they were set to 0 in the periods concerned."
        )
    if not any(given.demand_mw) or not (given.is_random or tally.loss_scenarios):
        return _notices(found)
    if not tally.loss_scenarios:
        found["few_loss_events"] = (
            f"None of {given.scenarios:,} scenarios shed load. That does not make the risk 0: with "
            f"95% confidence a period's loss probability is under {min(1, 3 / given.scenarios):.2g}"
            ". Draw more `scenarios`."
        )
    elif given.is_random and (events := _events(eens_mwh, given.scenarios)) < _FEW_EVENTS:
        found["few_loss_events"] = (
            f"{tally.loss_scenarios:,} scenarios shed load, which weigh as {events:.0f} of equal "
            "size. That is too few to trust the intervals. Draw more `scenarios`."
        )
    elif thin := _thin_buses(given, buses):
        found["few_loss_events_at_buses"] = (
            "Too few scenarios shed load to trust the interval at these buses: "
            f"{', '.join(thin[:20])}{', …' * (len(thin) > 20)}. Draw more `scenarios`."
        )
    return _notices(found)


def _thin_buses(given: AdequacyInput, buses: Sequence[AdequacyBus]) -> list[str]:
    """Who is shed is drawn, so it is uncertain even where no outage is."""
    loaded = [bus for bus in buses if bus.demand_mwh]
    thin = [bus for bus in loaded if _events(bus.eens_mwh, given.scenarios) < _FEW_EVENTS]
    if not given.is_random and given.scenarios >= _FEW_EVENTS:
        thin = [bus for bus in thin if bus.eens_mwh.mean]
    return [repr(bus.name) for bus in thin] if len(loaded) > 1 else []


def _events(estimate: Estimate, scenarios: int) -> float:
    """Kish's effective count, (Σx)² / Σx², which is small when a few losses outweigh the rest."""
    if estimate.mean <= 0:
        return 0.0
    return scenarios / (1 + (scenarios - 1) * (estimate.standard_error / estimate.mean) ** 2)


def _notices(messages: dict[str, str]) -> list[Notice]:
    return [Notice(code=code, message=message) for code, message in messages.items()]
