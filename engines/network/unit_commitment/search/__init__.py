"""The search for a window's commitment. It goes in stages, and stops once its gap is proved.

The relaxation gives a bound, and a dive a schedule. Parts of that are solved again, and only if
the gap still stands does HiGHS get the whole program.
"""

from engines.network.unit_commitment.dispatch import Schedule
from engines.network.unit_commitment.infeasibility import diagnose
from engines.network.unit_commitment.program.lines import Lines
from engines.network.unit_commitment.program.model import Groups, Model, groups_of, without_choice
from engines.network.unit_commitment.results import WindowResult
from engines.network.unit_commitment.search.branching import solve_whole
from engines.network.unit_commitment.search.dive import dive, limits
from engines.network.unit_commitment.search.improving import improve
from engines.network.unit_commitment.search.incumbent import ROUNDING, Incumbent
from engines.network.unit_commitment.window import Window

# A bound this little above the objective is the solver's rounding. More is left for the checks.
_OVERSHOOT = 1e-6
# With fewer groups × periods, the whole program is solved sooner than its parts.
_FEW_CHOICES = 100


class Search:
    def __init__(self, window: Window) -> None:
        if any((unit.choices[0] & ~unit.choices[1]).any() for unit in window.units):
            raise diagnose(window)
        self._window, self._lines = window, Lines(window)
        self._best = Incumbent(window, self._lines)
        self.relaxation = self._model(groups_of(window))

    def run(self) -> Schedule:
        best, model = self._best, self.relaxation
        if not model.solve():
            raise diagnose(self._window)
        best.bound, fractional = model.solver.objective, model.solver.values[model.on]
        best.consider(model, dive(model, *limits(model)))
        if best.schedule and not best.is_final and model.on.size >= _FEW_CHOICES:
            improve(best, model, fractional)
        # Groups are quicker, and their bound holds; but only single units are sure to be exact.
        solve_whole(best, model)
        if not best.is_final and any(len(group) > 1 for group in model.groups):
            solve_whole(best, self._model(groups_of(self._window, merged=False)))
        if best.schedule is None:
            raise diagnose(self._window)
        return best.schedule

    def summary(self, kept_periods: int) -> WindowResult:
        objective, bound = self._best.objective, self._best.bound
        scale = max(1, abs(objective))
        if -_OVERSHOOT <= (objective - bound) / scale <= ROUNDING:
            bound = objective
        return WindowResult(
            objective=objective,
            lower_bound=bound,
            gap=(objective - bound) / scale,
            first_period=self._window.market.periods.start + 1,
            kept_periods=kept_periods,
            nodes=self._best.nodes,
        )

    def _model(self, groups: Groups) -> Model:
        model = Model(self._window, self._lines, groups, without_choice(self._window))
        # Presolve costs more than it saves here, and would not serve the later solves.
        model.load(presolve="off")
        return model
