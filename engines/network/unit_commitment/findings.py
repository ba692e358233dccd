"""What a day-ahead market's result says, in sentences."""

import math

from engines.base.wording import Wording, counted, highest, percent, sentence
from engines.network.charts import titled
from engines.network.nodal.findings import bottleneck, prices, unserved
from engines.network.unit_commitment.notices import GAP_ROUNDING
from engines.network.unit_commitment.results import UnitCommitmentResult
from engines.network.unit_commitment.schema import UnitCommitmentInput


def findings(
    given: UnitCommitmentInput, result: UnitCommitmentResult, currency: str | None
) -> list[str]:
    say = Wording(currency)
    cost = f"The schedule serves {say(result.served_mwh, 'MWh')} for {say(result.total_cost)}"
    if starts := sum(generator.starts for generator in result.generators):
        cost += f", with {counted(starts, 'start')}"
    worst = bottleneck(given, result)
    return [
        sentence(f"{cost}, and {_proof(result)}", unserved(result, say), _reserve(result, say)),
        sentence(
            prices(given, result, say), f"congestion rent is largest on {worst[0]}" if worst else ""
        ),
        sentence(_bill(result, say)),
    ]


def _proof(result: UnitCommitmentResult) -> str:
    gap, windows = max(window.gap for window in result.windows), len(result.windows)
    # The search also weighs what is left short, so that cost alone is not what it proves.
    what = "best" if result.unserved_mwh or any(result.reserve_shortfall_mw) else "cheapest"
    who = "is" if windows == 1 else f"each of its {windows:,} windows is"
    if gap <= GAP_ROUNDING:
        return f"{who} proved the {what} possible"
    # A bound is rounded up, to two digits.
    step = 10.0 ** (math.floor(math.log10(gap)) - 1)
    bound = math.ceil(round(gap / step, 6)) * step
    return f"{who} proved within {percent(bound)} of the {what} possible"


def _reserve(result: UnitCommitmentResult, say: Wording) -> str:
    short_mw = max(result.reserve_shortfall_mw)
    return f"reserve is short by up to {say(short_mw, 'MW')}" if short_mw else ""


def _bill(result: UnitCommitmentResult, say: Wording) -> str:
    told = f"A pool pays {say(result.payments.pool)} for it"
    if not result.make_whole:
        return f"{told}, with no make-whole payments"
    owed = {titled("unit", each.name): each.make_whole for each in result.generators}
    most = highest(owed)
    is_all = sum(each > 0 for each in owed.values()) == len(most.names)
    whom = f" to {most}" if is_all else f", the largest to {most}"
    return f"{told}, including {say(result.make_whole)} in make-whole payments{whom}"
