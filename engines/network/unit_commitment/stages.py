"""Each window is a part, and takes over from the one before it."""

from collections.abc import Sequence

from engines.base.engine import Cost
from engines.base.stages import Message, Plan, Stages
from engines.network.unit_commitment.outcome import Kept, kept
from engines.network.unit_commitment.prices import fixed_prices, relaxed_prices
from engines.network.unit_commitment.report import report
from engines.network.unit_commitment.results import UnitCommitmentResult
from engines.network.unit_commitment.schema import UnitCommitmentInput
from engines.network.unit_commitment.search import Search
from engines.network.unit_commitment.window import Handover, Window


class Part(Message):
    start: int
    stop: int
    kept_periods: int
    before: Handover | None = None


def estimate(given: UnitCommitmentInput) -> Cost:
    system = given.system
    committable = sum(generator.committable for generator in system.generators)
    solved_periods = sum(len(periods) for periods, _ in given.windows())
    buses, lines, generators = len(system.bus_names), len(system.lines), len(system.generators)
    width = 4 * buses + 2 * lines + 3 * (generators + len(system.storage))
    return Cost(
        seconds=0.05 + solved_periods * (1.5e-3 * committable + 5e-5 * width),
        result_values=width * (4 + given.periods * (given.detail == "full")) + 2 * given.periods,
    )


def _plan(given: UnitCommitmentInput) -> Plan[Message, Part]:
    parts = [
        Part(start=at.start, stop=at.stop, kept_periods=count) for at, count in given.windows()
    ]
    return Plan(Message(), parts)


def _follow(part: Part, before: Kept) -> Part:
    return part.model_copy(update={"before": before.handover})


def _compute(given: UnitCommitmentInput, _shared: Message, part: Part) -> Kept:
    window = Window.of(given, range(part.start, part.stop), part.before)
    search = Search(window)
    schedule = search.run()
    is_fixed = given.pricing == "fixed"
    prices = fixed_prices(schedule) if is_fixed else relaxed_prices(search.relaxation)
    return kept(window, schedule, prices, search.summary(part.kept_periods))


def _combine(
    given: UnitCommitmentInput, _shared: Message, windows: Sequence[Kept]
) -> UnitCommitmentResult:
    return report(given, windows)


STAGES = Stages(Message, Part, Kept, _plan, _compute, _combine, follow=_follow)
