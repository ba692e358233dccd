"""What a reader of a study's result should be warned of."""

from collections.abc import Sequence

from engines.base.results import Estimate, Notice, first_few
from engines.reliability.adequacy.aims import PLAIN_SHARE
from engines.reliability.adequacy.model import Problem
from engines.reliability.adequacy.results import INDICES, AdequacyBounds, AdequacyBus
from engines.reliability.adequacy.schema import AdequacyInput
from engines.reliability.adequacy.simulation import LossTally
from engines.reliability.outage_table import OutageTable

# With fewer events than this, a normal interval covers too rarely.
_FEW_EVENTS = 30


def of_input(given: AdequacyInput) -> list[Notice]:
    found = {}
    buses = {group.bus for group in given.units if group.bus} | set(given.load_shares or {})
    if not Problem.of(given).buses and len(buses) > 1:
        found["single_bus"] = "There are no lines, so the buses named were treated as one."
    if given.period_hours > 24:
        found["periods_longer_than_a_day"] = (
            "Periods are longer than a day, so `lole_days` counts one peak for each period."
        )
    return _notices(found)


def of_rounding(table: OutageTable, bounds: AdequacyBounds, varying: bool = False) -> list[Notice]:
    """`varying` says that units which can fail vary, so that the table shown is not all."""
    ranges = ", ".join(f"`{name}` is from {low:.5g} to {high:.5g}" for name, (low, high) in bounds)
    found = {notice.code: notice.message for notice in table.warnings}
    if varying:
        found["outage_table_rounded"] = (
            "With generators that both vary and fail, there are too many states for an exact "
            "outage table in every period, so outages were rounded to a grid."
        )
    return _notices({code: f"{text} Without it, {ranges}." for code, text in found.items()})


def of_sample(
    given: AdequacyInput, tally: LossTally, eens_mwh: Estimate, buses: Sequence[AdequacyBus]
) -> list[Notice]:
    given = Problem.of(given)
    found = _of_neutral(given, tally.neutral_scenarios)
    if not given.conditions.demand_mw.any() or not (given.is_random or tally.loss_scenarios):
        return _notices(found)
    events = dict(zip(INDICES, tally.indices.events.tolist(), strict=True))
    few = [f"`{name}` on {count:.0f}" for name, count in events.items() if count < _FEW_EVENTS]
    if not eens_mwh.mean:
        most = min(1, 3 / (PLAIN_SHARE * given.scenarios))
        where = "the hardest periods'" if tally.periods_drawn else "a period's"
        found["few_loss_events"] = (
            f"None of {given.scenarios:,} scenarios shed load. That does not make the risk 0: with "
            f"95% confidence {where} loss probability is under {most:.2g}. "
            "Draw more `scenarios`."
        )
    elif given.is_random and few:
        found["few_loss_events"] = (
            f"{tally.loss_scenarios:,} scenarios shed load, but these indices rest on too few "
            f"events of equal weight to trust their intervals: {', '.join(few)}. "
            "Draw more `scenarios`."
        )
    elif thin := _thin_buses(given, tally, buses):
        found["few_loss_events_at_buses"] = (
            "Too few scenarios shed load to trust the interval at these buses: "
            f"{first_few(thin, 20)}. Draw more `scenarios`."
        )
    return _notices(found)


def of_survey(untried: int) -> list[Notice]:
    message = (
        f"The survey of how load can be lost left out {untried:,} or more outages of a line, of a "
        "plant or of lines that part the network. If one of them is rare and costly, the intervals "
        "are too narrow. The survey grows with `scenarios`."
    )
    return _notices({"survey_incomplete": message} if untried else {})


def _of_neutral(given: Problem, scenarios: int) -> dict[str, str]:
    if not scenarios:
        return {}
    if not given.conditions.forces_flow:
        return {
            "phase_shifters_neutral": f"In {scenarios:,} scenarios the phase shifters overloaded "
            "the network whatever was shed, so they were set to 0 in the periods concerned."
        }
    shifters = any(line.shift_degrees for line in given.lines)
    return {
        "least_flows_waived": f"In {scenarios:,} scenarios the network could not carry the least "
        "flows of its links whatever was shed, so in the periods concerned they were waived"
        + (", and the phase shifters were set to 0." if shifters else ".")
    }


def _thin_buses(given: Problem, tally: LossTally, buses: Sequence[AdequacyBus]) -> list[str]:
    """The period in which a loss is shared is drawn, so it is uncertain even where no outage is."""
    events = dict(zip(sorted(bus.name for bus in buses), tally.buses.events, strict=True))
    loaded = [bus for bus in buses if bus.demand_mwh]
    thin = [bus for bus in loaded if events[bus.name] < _FEW_EVENTS]
    if not given.is_random and (given.conditions.demand_mw > 0).sum() == 1:
        return []
    if not given.is_random and given.scenarios >= _FEW_EVENTS:
        thin = [bus for bus in thin if bus.eens_mwh.mean]
    return [repr(bus.name) for bus in thin] if len(loaded) > 1 else []


def _notices(messages: dict[str, str]) -> list[Notice]:
    return [Notice(code=code, message=message) for code, message in messages.items()]
