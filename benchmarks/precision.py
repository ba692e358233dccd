"""What stratifying outages buys on West 10, and whether its intervals can be believed."""

from collections.abc import Iterator
from unittest.mock import patch

import numpy as np

from benchmarks.measure import Ratio, require_same
from engines.base.results import Estimate
from engines.reliability import ranked
from engines.reliability.contract_premium import ENGINE, outages
from engines.reliability.contract_premium.rare_outages import Targets

_WORK = "West 10's unserved energy, 5 x 5,000 scenarios"
_SEEDS = 100
_LONG_RUN = 500_000


def _unserved_gwh(**changes: int) -> Estimate:
    # Bids do not change how much is shed, so the pilot can be short.
    given = ENGINE.examples["ieej_west_10"].input | {"pilot_scenarios": 100} | changes
    mwh = ENGINE.solve(ENGINE.input_model.model_validate(given)).with_contract.eens_mwh
    return Estimate.of(mwh.mean / 1e3, mwh.standard_error / 1e3)


def _plain_gwh(**changes: int) -> Estimate:
    """With one candidate for each scenario and no targets, the sample is a plain one."""
    with (
        patch.object(ranked, "CANDIDATES", 1),
        patch.object(outages, "CANDIDATES", 1),
        patch.object(Targets, "scenarios", return_value=0),
    ):
        return _unserved_gwh(**changes)


def _shown(estimate: Estimate) -> str:
    return f"{estimate.mean:.2f} ± {estimate.standard_error:.2f} GWh"


def ratios() -> Iterator[Ratio]:
    plain, ours = _plain_gwh(), _unserved_gwh()
    require_same(_WORK, ours.mean, plain.mean, 4 * plain.standard_error)
    gain = plain.standard_error / ours.standard_error
    yield Ratio(_WORK, "plain standard error", gain, 2, f"{_shown(ours)}; plain {_shown(plain)}")

    truth = _plain_gwh(scenarios=_LONG_RUN, seed=0)
    runs = [_unserved_gwh(seed=seed) for seed in range(1, _SEEDS + 1)]
    means = np.array([run.mean for run in runs])
    spread = float(means.std(ddof=1))
    pooled = Estimate.of(float(means.mean()), spread / _SEEDS**0.5)
    apart = float(np.hypot(truth.standard_error, pooled.standard_error))
    require_same("The mean over seeds, and a long plain run", pooled.mean, truth.mean, 4 * apart)
    plain_spread = truth.standard_error * (_LONG_RUN / 5000) ** 0.5
    stated = np.mean([run.standard_error for run in runs])
    yield Ratio(
        f"Its spread over {_SEEDS} seeds",
        "the spread of plain sampling",
        plain_spread / spread,
        2,
        f"{spread:.2f} GWh against {plain_spread:.2f}; stated {stated:.2f}; mean {_shown(pooled)}",
    )
    covered = sum(run.ci95[0] <= truth.mean <= run.ci95[1] for run in runs)
    yield Ratio(
        "Its 95% intervals that cover a long plain run",
        "95% of them",
        covered / (0.95 * _SEEDS),
        # Two standard deviations of the count.
        0.95,
        f"{covered} of {_SEEDS} cover {_shown(truth)}, from 5 x {_LONG_RUN:,} scenarios",
    )
