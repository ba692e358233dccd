"""Concentration, and whether the market can do without each company."""

import numpy as np

from engines.base.fields import ROUNDING, Floats
from engines.base.results import nullable
from engines.spot.pool.offers import Offers
from engines.spot.pool.schema import PoolCompanyResult, PoolInput, PoolMarketPower


def market_power(given: PoolInput, offers: Offers) -> PoolMarketPower:
    companies: dict[str, int] = {}
    owner = [
        companies.setdefault(generator.company or generator.name, len(companies))
        for generator in given.generators
    ]
    by_owner = np.argsort(owner, kind="stable")
    firsts = np.searchsorted(np.sort(owner), np.arange(len(companies)))

    full = given.detail == "full"
    lowest, pivotal, series = np.full(len(companies), np.nan), np.zeros(len(companies), int), []
    for _, part in offers.spans():
        others_mw = _everyone_else(np.add.reduceat(part.capacity_mw[:, by_owner], firsts, axis=1))
        index = others_mw / np.where(part.demand_mw > 0, part.demand_mw, np.nan)[:, None]
        lowest = np.fmin(lowest, np.fmin.reduce(index, axis=0))
        pivotal += (index < 1 - ROUNDING).sum(axis=0)
        if full:
            series.append(index)

    offered_mw = np.bincount(owner, offers.capacity_mw.sum(axis=0))
    shares = offered_mw / (offered_mw.sum() or np.nan)
    by_period = map(nullable, np.vstack(series).T) if full else [None] * len(companies)
    return PoolMarketPower(
        hhi=10_000 * (shares**2).sum() if offered_mw.any() else None,
        companies=[
            PoolCompanyResult(
                name=name,
                capacity_share=share,
                residual_supply_index=least,
                pivotal_periods=count,
                residual_supply_index_by_period=indices,
            )
            for name, share, least, count, indices in zip(
                companies,
                nullable(shares),
                nullable(lowest),
                pivotal.tolist(),
                by_period,
                strict=True,
            )
        ],
    )


def _everyone_else(capacity_mw: Floats) -> Floats:
    """Summed from both sides, because a giant taken from the total would leave only residue."""
    others_mw = np.zeros_like(capacity_mw)
    others_mw[:, 1:] += capacity_mw[:, :-1].cumsum(axis=1)
    others_mw[:, :-1] += capacity_mw[:, :0:-1].cumsum(axis=1)[:, ::-1]
    return others_mw
