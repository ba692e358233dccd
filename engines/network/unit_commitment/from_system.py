"""A system as `unit_commitment` schedules it: the same input, with nothing left to interpret."""

from typing import TYPE_CHECKING

from engines.base.fields import refuse
from engines.network.nodal.from_system import scoped
from engines.system.generators import SystemGenerator
from engines.system.request import Conversion
from engines.system.scope import changed

if TYPE_CHECKING:
    from engines.network.unit_commitment.schema import UnitCommitmentInput

# The program of one window is held whole, and the study's series are all kept for its checks.
_MOST_IN_A_WINDOW = 600_000
_MOST_IN_A_STUDY = 6_000_000
_MOST_WINDOWS = 10_000


def as_committed(given: "UnitCommitmentInput") -> Conversion:
    generators = given.system.generators
    if generators and not any(generator.has_cost for generator in generators):
        given.require_costs()
    own, islands = scoped(given, commits=True)
    held = [g if g.has_cost else _held(g) for g in own.system.generators]
    own = changed(own, {"system": changed(own.system, {"generators": held})})
    _require_size(own)
    return Conversion(own, given.passed_over((), islands=islands))


def _held(generator: SystemGenerator) -> SystemGenerator:
    """It follows its schedule, whatever else it says of starts and ramps."""
    kept = ("name", "bus", "fuel", "company", "renewable", "capacity_price_per_mw_month")
    return SystemGenerator.model_construct(
        **{field: getattr(generator, field) for field in (*kept, "fixed_cost")},
        **dict.fromkeys(("min_mw", "max_mw", "scheduled_mw"), generator.scheduled_mw),
    )


def _require_size(given: "UnitCommitmentInput") -> None:
    system, windows = given.system, given.windows()
    items = system.steps + len(system.bus_names) + len(system.links) + len(system.storage)
    if len(windows[0][0]) > (most := max(1, _MOST_IN_A_WINDOW // items)):
        refuse(
            ("horizon",),
            f"A window of this system holds at most {most:,} periods: give a shorter horizon, "
            'such as {"step_hours": 24, "look_ahead_hours": 24}',
        )
    if len(windows) > _MOST_WINDOWS:
        refuse(("horizon", "step_hours"), f"This makes over {_MOST_WINDOWS:,} windows: give more")
    if given.periods > (most := _MOST_IN_A_STUDY // (items + len(system.lines))):
        refuse(("span",), f"Give at most {most:,} periods for this system")
