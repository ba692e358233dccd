"""What an adequacy result says, in sentences."""

from engines.base.wording import (
    Wording,
    at_highest,
    counted,
    highest,
    listed,
    percent,
    same,
    sentence,
)
from engines.reliability.adequacy.horizon import over
from engines.reliability.adequacy.results import INDICES, AdequacyResult
from engines.reliability.adequacy.schema import AdequacyInput

_SAY = Wording()


def findings(given: AdequacyInput, result: AdequacyResult, _currency: str | None) -> list[str]:
    horizon = over(given.periods * given.period_hours)
    if not (result.lole_hours.mean or result.eens_mwh.mean):
        return _no_loss(given, result, horizon)
    hours, energy = _amount(result.lole_hours.mean, "h"), _amount(result.eens_mwh.mean, "MWh")
    answer = f"{horizon.capitalize()}, load is expected to be lost for {hours}"
    return [
        sentence(f"{answer}, leaving {energy} unserved", _credits(result)),
        sentence(_when(given, result), _where(result)),
        _certainty(given, result),
    ]


def _amount(number: float, unit: str) -> str:
    """A risk may be very small and still not 0."""
    return f"under {_SAY(1e-6, unit)}" if 0 < number < 1e-6 else _SAY(number, unit)


def _credits(result: AdequacyResult) -> str:
    credits = [
        f"{_SAY(each.elcc_mw.mean, 'MW')} for {each.name} "
        f"(95% interval {_SAY.span(each.elcc_mw.ci95, '')})"
        for each in result.capacity_credit or ()
        if each.elcc_mw
    ]
    return f"the capacity credit (ELCC) is {listed(credits)}" if credits else ""


def _no_loss(given: AdequacyInput, result: AdequacyResult, horizon: str) -> list[str]:
    if result.sample and given.is_random:
        return [
            f"No load is lost {horizon} in any of {counted(result.sample.scenarios, 'scenario')}.",
            "That does not make the risk zero: a loss too rare for this sample would not show.",
        ]
    return [f"No load is lost {horizon}.", _certainty(given, result)]


def _when(given: AdequacyInput, result: AdequacyResult) -> str:
    chance = max(result.loss_probability)
    share = percent(chance) if chance >= 1e-8 else f"under {percent(1e-8)}"
    subject = "The estimated chance" if result.sample and given.is_random else "The chance"
    if same(min(result.loss_probability) / (chance or 1), 1):
        return f"{subject} of a loss is {share}{' in every period' * (given.periods > 1)}"
    # Scaled, so that small chances are not taken for a tie at 0.
    moment = at_highest(given, [each / (chance or 1) for each in result.loss_probability])[1]
    return f"{subject} of a loss peaks at {share} {moment}"


def _where(result: AdequacyResult) -> str:
    losses = {bus.name: bus.eens_mwh for bus in result.buses if bus.demand_mwh}
    if len(losses) < 2 or not any(each.mean for each in losses.values()):
        return ""
    worst = highest({name: each.mean for name, each in losses.items()})
    top = losses[worst.names[0]]
    rivals = [each for name, each in losses.items() if name not in worst.names]
    told = f"{worst.called('bus', 'buses')} {worst.agree('loses', 'lose')} most, "
    told += _amount(worst.value, "MWh") + worst.agree("", " each")
    is_close = any(each.ci95[1] > top.ci95[0] for each in rivals)
    return told + ", though another is within sampling error of that" * is_close


def _certainty(given: AdequacyInput, result: AdequacyResult) -> str:
    if bounds := result.bounds:
        ranges = f"{_SAY.span(bounds.lole_hours, 'h')} and {_SAY.span(bounds.eens_mwh, 'MWh')}"
        return f"The outage table was rounded, and the exact figures lie within {ranges}."
    if not result.sample:
        return "These figures are exact: nothing was sampled."
    if not (given.is_random or result.eens_mwh.standard_error):
        return "No outage is a matter of chance, so these totals have no sampling error."
    hours, energy = _SAY.span(result.lole_hours.ci95, "h"), _SAY.span(result.eens_mwh.ci95, "MWh")
    # The warning may be about the count of days alone, which these sentences do not give.
    doubts = (each.message for each in result.warnings if each.code == "few_loss_events")
    is_thin = any(set(INDICES).intersection(each.split("`")) != {"lole_days"} for each in doubts)
    return sentence(
        f"From {counted(result.sample.scenarios, 'scenario')}, the 95% intervals are {hours} "
        f"and {energy}",
        "they rest on few losses, so draw more before relying on them" * is_thin,
    )
