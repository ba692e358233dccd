"""The pilot sample of the spot market, from which generators expect their gains.

Bids follow scrambled Sobol points, which fill their distributions more evenly than random draws.
The points are not independent, so the error comes from replicates with independent digital shifts.
"""

from collections.abc import Mapping, Sequence
from functools import reduce

import numpy as np

from engines.base.fields import Floats
from engines.reliability.contract_premium.market import Market
from engines.reliability.contract_premium.sizing import chunk_size
from engines.reliability.contract_premium.spot import spot_prices
from engines.reliability.moments import Moments
from engines.reliability.premium_bids.pricing import installed_mw
from engines.reliability.sampling import even_slices

_BITS = 30
# Points are left undrawn if they would do less than this share of the good they could elsewhere.
_WORTHWHILE = 0.2


def sample_replicates(
    market: Market, random: np.random.Generator, replicates: int, first: int, count: int
) -> tuple[Moments, int]:
    """`count` points of every replicate, from the `first`. All parts need the same `random`.

    Returns the hourly gains, with a column for each replicate and generator, and how many markets
    shed load that an offer above the price cap could have served.
    """
    slopes = _random_slopes(market)
    levels = _points(random, replicates, len(slopes), first, count)
    chunks, priced_out = [], 0
    for chunk in even_slices(0, count, max(chunk_size(market.given) // replicates, 1)):
        price, capped = spot_prices(market, _bids(market, slopes, np.concatenate(levels[chunk])))
        chunks.append(Moments.of(hourly_gain(market, price).reshape(len(levels[chunk]), -1)))
        priced_out += capped
    return reduce(Moments.merge, chunks), priced_out


def by_replicate(market: Market, pilot: Moments) -> Floats:
    """The gain per MW over the pattern's hours: replicates × generators."""
    return market.pattern.hours * pilot.mean.reshape(-1, len(market.generators))


def share_out(markets: Sequence[Market], pilots: Mapping[int, Moments]) -> dict[int, int]:
    """How many points each pattern's replicates should reach, when half of all are drawn.

    One pattern near scarcity often holds nearly all the error. Each step doubles the pilot whose
    variance is greatest for its size, which about halves that variance.
    """
    points = {pattern: pilot.count for pattern, pilot in pilots.items()}
    variance = {pattern: _variance(markets[pattern], pilot) for pattern, pilot in pilots.items()}
    left = sum(points.values())
    while affordable := [pattern for pattern in points if points[pattern] <= left]:
        benefit = {pattern: variance[pattern] / points[pattern] for pattern in points}
        chosen = max(affordable, key=benefit.__getitem__)
        if benefit[chosen] < _WORTHWHILE * max(benefit.values()):
            break
        left -= points[chosen]
        points[chosen] *= 2
        variance[chosen] /= 2
    return points


def _variance(market: Market, pilot: Moments) -> float:
    """Of a replicate's supply premiums, if sellers won in proportion to their offers."""
    share = market.contracted_mw.sum() / max(market.offered_mw.sum(), market.rounding_mw)
    return float((by_replicate(market, pilot) @ market.offered_mw * share).var())


def hourly_gain(market: Market, price: Floats) -> Floats:
    """What a MW earns above the strike price at each generator's bus."""
    above = np.maximum(price - market.given.strike_price, 0) * market.has_price
    return np.asarray(above[:, market.generator_bus])


def _random_slopes(market: Market) -> list[tuple[int, int]]:
    """Generators and slopes, the weightiest first: Sobol's first dimensions are the most even."""
    largest = np.argsort([-installed_mw(fleet) for fleet in market.fleets], kind="stable")
    return [
        (seller, slope)
        for slope in (0, 1)
        for seller in largest.tolist()
        if not isinstance(market.generators[seller].bidding.slopes[slope], float)
    ]


def _points(
    random: np.random.Generator, replicates: int, dimensions: int, first: int, count: int
) -> Floats:
    """Points × replicates × dimensions. Each replicate flips its own random choice of bits."""
    if not dimensions:
        return np.empty((count, replicates, 0))
    # Only a process that runs a pilot should pay for loading scipy.stats.
    from scipy.stats.qmc import Sobol

    flips = random.integers(2**_BITS, size=(replicates, dimensions))
    sequence = Sobol(dimensions, bits=_BITS, rng=random)
    # Sobol warns of a first draw that is not a power of two, though the parts together are.
    start = sequence.fast_forward(first).random(1) if first else sequence.random(1)
    cells = (np.vstack([start, sequence.random(count - 1)]) * 2**_BITS).astype(np.int64)
    # The middle of each cell, since a quantile of 0 may be infinite.
    return np.asarray(((cells[:, None] ^ flips) + 0.5) / 2**_BITS)


def _bids(market: Market, slopes: list[tuple[int, int]], levels: Floats) -> Floats:
    level_of = dict(zip(slopes, levels.T, strict=True))
    curves = []
    for seller, generator in enumerate(market.generators):
        values = [
            slope if isinstance(slope, float) else slope.quantile(level_of[seller, index])
            for index, slope in enumerate(generator.bidding.slopes)
        ]
        curves.append(generator.bidding.prices(values, len(levels)))
    return np.hstack(curves)
