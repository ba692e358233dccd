"""What a contract's result says, in sentences."""

from statistics import NormalDist

from engines.base.fields import ROUNDING
from engines.base.results import Estimate
from engines.base.wording import Wording, counted, highest, lowest, same, sentence
from engines.network.charts import titled
from engines.reliability.contract_premium.averages import premium_per_mw, saving
from engines.reliability.contract_premium.results import ContractPremiumResult
from engines.reliability.contract_premium.schema import ContractPremiumInput

_PER_MW = "money/MW"
# The totals that these sentences give, as a warning names them.
_TOLD = ("`premium_total`", "`cost_change`")


def findings(
    _given: ContractPremiumInput, result: ContractPremiumResult, currency: str | None
) -> list[str]:
    if (rate := premium_per_mw(result)) is None:
        return ["No load is contracted, so there is no premium."]
    say = Wording(currency)
    return [
        sentence(_premium(result, rate, say), _dearest(result, say)),
        sentence(_saving(result, say), _parties(result)),
        _certainty(result, rate, say),
    ]


def _premium(result: ContractPremiumResult, rate: Estimate, say: Wording) -> str:
    hours = say(sum(pattern.hours for pattern in result.patterns), "h")
    total, per_mw = result.premium_total.mean, say(rate.mean, _PER_MW)
    return (
        f"The operator breaks even over {hours} at an average premium of {per_mw}, "
        f"and {'pays back' if total < 0 else 'collects'} {say(abs(total))} in all"
    )


def _dearest(result: ContractPremiumResult, say: Wording) -> str:
    paying = (each for each in result.consumers if each.premium_total.mean)
    rates = {titled("consumer", each.name): each.premium_per_mw.mean for each in paying}
    if not rates or same((least := lowest(rates)).value, (most := highest(rates)).value):
        return ""
    low, high = say.pair(least.value, most.value, _PER_MW)
    return f"the rate runs from {low} for {least} to {high} for {most}"


def _sign(change: Estimate, result: ContractPremiumResult, among: int = 1) -> int:
    """0 unless it is clear of sampling error, which `among` many figures would stray further."""
    reach = NormalDist().inv_cdf(1 - 0.025 / among) * change.standard_error
    reach += ROUNDING * abs(result.without_contract.total_cost.mean)
    return (change.mean > reach) - (change.mean < -reach)


def _saving(result: ContractPremiumResult, say: Wording) -> str:
    saved = saving(result)
    sign, (low, high) = _sign(saved, result), saved.ci95
    if sign:
        told = "saves consumers {}" if sign > 0 else "costs consumers {} more than going without"
        interval = f" (95% interval {say.span(sorted([abs(low), abs(high)]))})"
        amount = say(abs(saved.mean)) + interval * (not same(low, high))
        return f"Premiums and interruptions included, the contract {told.format(amount)}"
    if high - low <= ROUNDING * abs(result.without_contract.total_cost.mean):
        return "The contract leaves consumers' total cost as it was"
    return (
        "The sample cannot tell whether consumers as a whole gain or lose: the 95% interval runs "
        f"from a cost of {say(abs(low))} to a saving of {say(abs(high))}"
    )


def _parties(result: ContractPremiumResult) -> str:
    everyone, parts = len(result.consumers), []
    for sign, verb in ((-1, "gain"), (1, "lose")):
        names = [c.name for c in result.consumers if _sign(c.cost_change, result, everyone) == sign]
        if names:
            who = f"{len(names):,}" if names[1:] else titled("consumer", names[0])
            parts.append(f"{who} clearly {verb}{'s' * (len(names) == 1)}")
    return f"of {everyone:,} consumers, {' and '.join(parts)}" if parts and everyone > 1 else ""


def _certainty(result: ContractPremiumResult, rate: Estimate, say: Wording) -> str:
    if same(*rate.ci95):
        return "The premium is the same in every scenario drawn."
    each = f" in each of {len(result.patterns):,} load patterns" * (len(result.patterns) > 1)
    is_thin = any(
        warning.code == "few_loss_events" and any(name in warning.message for name in _TOLD)
        for warning in result.warnings
    )
    return sentence(
        f"From {counted(result.scenarios, 'scenario')}{each}, the average premium's 95% interval "
        f"is {say.span(rate.ci95, _PER_MW)}",
        "few scenarios drive these figures, so the intervals may be too narrow" * is_thin,
    )
