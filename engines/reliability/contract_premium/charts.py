"""A contract study as charts."""

from collections.abc import Sequence

from engines.base.charts import Axis, BarChart, Bars, Chart, Curve, CurveChart
from engines.base.results import Estimate
from engines.network.charts import estimate_bars, margins
from engines.reliability.contract_premium.results import WORLDS, ContractPremiumResult
from engines.reliability.contract_premium.schema import ContractPremiumInput

_WORLDS = dict(zip(WORLDS, ("With the contract", "Without it"), strict=True))
_UNSERVED = Axis("Expected unserved energy", "MWh")


def charts(_given: ContractPremiumInput, result: ContractPremiumResult) -> list[Chart]:
    return [
        _premiums(result),
        _consumer_gains(result),
        _generator_gains(result),
        *_unserved(result),
        *_availability(result),
        *_convergence(result),
    ]


def _curves(
    title: str,
    x_axis: Axis,
    y_axis: Axis,
    x: Sequence[float],
    series: dict[str, list[Estimate]],
    caption: str,
) -> CurveChart:
    curves = [
        Curve(label, x, [each.mean for each in estimates], margin=margins(estimates))
        for label, estimates in series.items()
    ]
    return CurveChart(title, x_axis, y_axis, curves, caption=caption)


def _premiums(result: ContractPremiumResult) -> Chart:
    return BarChart(
        "The premium for each consumer",
        Axis("Premium", "money/MW"),
        [consumer.name for consumer in result.consumers],
        [estimate_bars("Premium", [consumer.premium_per_mw for consumer in result.consumers])],
        caption="For one MW contracted over the whole term, at which the operator breaks even.",
    )


def _consumer_gains(result: ContractPremiumResult) -> Chart:
    changes = [consumer.cost_change for consumer in result.consumers]
    return BarChart(
        "Which consumers gain from the contract, and which pay",
        Axis("Saving", "money"),
        [consumer.name for consumer in result.consumers],
        [Bars("Saving", [0.0 - change.mean for change in changes], margins(changes))],
        caption="Total cost without the contract less that with it, premium and interruptions "
        "included. Above zero a consumer gains; below zero it pays.",
    )


def _generator_gains(result: ContractPremiumResult) -> Chart:
    sellers = result.generators
    revenues = [(g.with_contract.revenue, g.without_contract.revenue) for g in sellers]
    # A result of version 1 has no error for the difference. The sum of the two is a bound on it.
    changes = [
        seller.revenue_change
        or Estimate.of(insured.mean - bare.mean, insured.standard_error + bare.standard_error)
        for seller, (insured, bare) in zip(sellers, revenues, strict=True)
    ]
    caption = "Revenue with the contract, premium included, less that without. Fuel is not counted."
    if margins(changes) and not sellers[0].revenue_change:
        caption += " Each interval is cautious: it adds those of the two revenues."
    return BarChart(
        "Which generators gain from the contract, and which pay",
        Axis("Change in revenue", "money"),
        [seller.name for seller in sellers],
        [estimate_bars("Change in revenue", changes)],
        caption=caption,
    )


def _unserved(result: ContractPremiumResult) -> list[Chart]:
    if not any(getattr(result, world).eens_mwh.mean for world in WORLDS):
        return []
    totals, by_consumer = [], []
    for world, label in _WORLDS.items():
        total = getattr(result, world)
        totals.append(estimate_bars(label, [total.eens_mwh, total.contracted_eens_mwh]))
        shed = [getattr(consumer, world).eens_mwh for consumer in result.consumers]
        by_consumer.append(estimate_bars(label, shed))
    return [
        BarChart(
            "Unserved energy with and without the contract",
            _UNSERVED,
            ["All load", "Contracted load"],
            totals,
            caption="Contracted load is part of all load. "
            "The contract changes who is shed, not how much.",
        ),
        BarChart(
            "Unserved energy by consumer",
            _UNSERVED,
            [consumer.name for consumer in result.consumers],
            by_consumer,
            caption="All of each consumer's load, contracted or not.",
        ),
    ]


def _availability(result: ContractPremiumResult) -> list[Chart]:
    if not result.availability_gains:
        return []
    studies = {0.0: result, **{outcome.gain: outcome for outcome in result.availability_gains}}
    gains = sorted(studies)

    def series(world: str, field: str) -> list[Estimate]:
        return [getattr(getattr(studies[gain], world), field) for gain in gains]

    cut, percent = Axis("Cut in each circuit's unavailability", "%"), [100 * g for g in gains]
    unserved = {
        "All load": series("with_contract", "eens_mwh"),
        "Contracted, with the contract": series("with_contract", "contracted_eens_mwh"),
        "Contracted, without it": series("without_contract", "contracted_eens_mwh"),
    }
    return [
        _curves(
            "Unserved energy with more reliable circuits",
            cut,
            _UNSERVED,
            percent,
            unserved,
            "At 0% the circuits are as given; at 100% they never fail. "
            "The contract changes who is shed, not how much.",
        ),
        _curves(
            "The operator's revenue with more reliable circuits",
            cut,
            Axis("Operator's revenue", "money"),
            percent,
            {label: series(world, "operator_revenue") for world, label in _WORLDS.items()},
            "Premiums are held, so a rising curve rewards the operator for reliability.",
        ),
    ]


def _convergence(result: ContractPremiumResult) -> list[Chart]:
    points = result.convergence
    figures = {
        "total premium": ("money", [point.premium_total for point in points]),
        "unserved energy": ("MWh", [point.eens_mwh for point in points]),
    }
    return [
        _curves(
            f"How the estimate of {name} settles",
            Axis("Sample in each pattern", "scenarios", logarithmic=True),
            Axis(name.capitalize(), unit),
            [point.scenarios for point in points],
            {name.capitalize(): estimates},
            "The estimate from the first so many scenarios. It ends at the reported figure.",
        )
        for name, (unit, estimates) in figures.items()
        # A figure that never varies has nothing to settle.
        if len(points) > 1 and margins(estimates)
    ]
