"""An auction of rights with every limit written out, for HiGHS. Its factors come from an inverse.

Obligations share a column for each line's flow, so a limit has two entries for all of them. An
option's use is not linear in those flows, so each option has an entry in every limit that it uses.
"""

import time
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse
from scipy.optimize import linprog

_SOLVED, _STOPPED = 0, 1


class Solved(NamedTuple):
    seconds: float
    limits: int
    # None if it was stopped.
    welfare: float | None


def solve(auction: dict[str, Any], most_seconds: float) -> Solved:
    """For one island of single circuits. Only the solver is timed."""
    lines, bids = auction["lines"], auction["bids"]
    buses = sorted({line[end] for line in lines for end in ("from_bus", "to_bus")})
    unit = dict(zip(buses, np.eye(len(buses)), strict=True))
    incidence = np.array([unit[line["from_bus"]] - unit[line["to_bus"]] for line in lines])
    weighted = incidence / [[line["reactance"] * line.get("tap_ratio", 1)] for line in lines]
    factors = weighted @ np.linalg.inv(incidence.T @ weighted + 1)
    flows = factors @ np.array([unit[bid["source"]] - unit[bid["sink"]] for bid in bids]).T
    is_option = np.array([bid["kind"] == "option" for bid in bids])
    limits, rating_mw = _limits(auction, factors @ incidence.T)
    options = sparse.csr_array((len(rating_mw), len(bids)))
    if is_option.any():
        options = sparse.csr_array(np.maximum(limits @ (flows * is_option), 0).round(12))
    # Columns: awards, the obligations' flows, and bus angles.
    sent = sparse.csr_array([unit[bid["source"]] - unit[bid["sink"]] for bid in bids]).T
    laws = sparse.block_array(
        [
            [sent * ~is_option, -sparse.csr_array(incidence.T), None],
            [None, sparse.eye_array(len(lines)), -sparse.csr_array(weighted[:, 1:])],
        ]
    )
    rows = sparse.hstack([options, limits, sparse.csr_array((len(rating_mw), len(buses) - 1))])
    free = laws.shape[1] - len(bids)
    cost = [-bid["price"] for bid in bids] + [0] * free
    bounds = [(0, bid["mw"]) for bid in bids] + [(None, None)] * free
    started = time.process_time()
    found = linprog(
        cost,
        rows,
        rating_mw,
        laws,
        np.zeros(laws.shape[0]),
        bounds,
        options={"time_limit": most_seconds},
    )
    if found.status not in (_SOLVED, _STOPPED):
        raise RuntimeError(found.message)
    return Solved(
        time.process_time() - started, len(rating_mw), -found.fun if found.success else None
    )


def _limits(auction: dict[str, Any], across: Any) -> tuple[Any, Any]:
    """Limits × intact flows. `across` is each line's share of a transfer across each line."""
    lines = auction["lines"]
    rating_mw = np.array([line.get("capacity_mw") for line in lines], float)
    after_mw = np.array(
        [line.get("emergency_mw") or line.get("capacity_mw") for line in lines], float
    )
    kept = np.diag(across) < 1 - 1e-7
    lost = np.flatnonzero(kept & (auction["security"] == "n-1"))
    line, loss = np.nonzero(np.isfinite(after_mw)[:, None] & (np.c_[: len(lines)] != lost))
    share = (across[line, lost[loss]] / (1 - np.diag(across)[lost[loss]])).round(12)
    each = sparse.eye_array(len(lines), format="csr")
    rated = np.flatnonzero(np.isfinite(rating_mw))
    forward = sparse.vstack([each[rated], each[line] + each[lost[loss]] * share[:, None]])
    return sparse.vstack([forward, -forward], "csr"), np.tile(
        [*rating_mw[rated], *after_mw[line]], 2
    )
