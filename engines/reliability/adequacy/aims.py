"""Importance sampling: draw the outages that lose load often, and weigh each draw to make up.

An aim is a set of raised outage rates under which one way of losing load is common. A scenario
is drawn under the true rates or under one aim, and weighs its true probability over its
probability under the whole mixture. Poor aims can widen an interval, but cannot move its centre.
"""

from dataclasses import dataclass
from typing import Self

import numpy as np
from scipy import sparse
from scipy.special import logit, softmax

from engines.base.fields import Floats
from engines.base.stages import Array, Message
from engines.network.grid import Integers

# So many scenarios are drawn under the true rates, so none weighs more than the inverse of this.
PLAIN_SHARE = 0.3

_MOST_AIMS = 200
_MOST_RATES = 400_000
# An aim within this divergence of another is served by the other's draws.
_ALIKE = 0.5


@dataclass(frozen=True)
class Equipment:
    """Groups of like things, each of which is out with a chance strictly between 0 and 1."""

    count: Integers
    rate: Floats

    def divergence(self, rates: Floats) -> Floats:
        """Kullback and Leibler's: about minus the log of the true chance of each row's outages."""
        out, running = rates / self.rate, (1 - rates) / (1 - self.rate)
        each = rates * np.log(out) + (1 - rates) * np.log(running)
        return np.asarray((self.count * each).sum(axis=1))


class Aims(Message):
    """A row of outage rates for each aim, the most valuable first."""

    rates: Array
    # The log of a rough count of the periods expected to lose load in that way.
    worth: Array

    @classmethod
    def among(cls, equipment: Equipment, rates: Floats, worth: Floats) -> Self:
        """The most valuable that are unlike each other. Any that do not fit are pooled in one."""
        order = np.argsort(-worth, kind="stable")
        rates, worth = rates[order], worth[order]
        own = equipment.divergence(rates)
        means = equipment.count * rates
        slopes, offsets = _log_ratios(equipment, rates)
        waiting = np.arange(len(rates))
        kept: list[int] = []
        while len(waiting) and len(kept) < min(_MOST_AIMS, _MOST_RATES // rates.shape[1]):
            kept.append(best := waiting[0])
            served = np.einsum("ij,j->i", means[waiting], slopes[best]) + offsets[best]
            waiting = waiting[1:][(own[waiting] - served)[1:] > _ALIKE]
        if not len(waiting):
            return cls(rates=rates[kept], worth=worth[kept])
        pooled = (softmax(worth[waiting])[:, None] * rates[waiting]).sum(axis=0)
        pooled_worth = min(np.logaddexp.reduce(worth[waiting]), worth[0])
        return cls(
            rates=np.vstack([rates[kept], pooled.clip(equipment.rate, rates.max(axis=0))]),
            worth=np.append(worth[kept], pooled_worth),
        )

    @property
    def shares(self) -> Floats:
        """Of all scenarios. Worth is rough, so half go by its square root, which is more even."""
        return np.asarray((1 - PLAIN_SHARE) * (softmax(self.worth) + softmax(self.worth / 2)) / 2)


def draw_outages(
    equipment: Equipment, aims: Aims | None, random: np.random.Generator, count: int
) -> tuple[Integers, Floats]:
    """How many of each group are out in each scenario, and the scenario's weight."""
    if aims is None or not len(aims.worth):
        out = random.binomial(equipment.count, equipment.rate, (count, len(equipment.rate)))
        return out, np.ones(count)
    rates, shares = np.vstack([equipment.rate, aims.rates]), np.append(PLAIN_SHARE, aims.shares)
    out = random.binomial(equipment.count, rates[random.choice(len(shares), count, p=shares)])
    slopes, offsets = _log_ratios(equipment, rates)
    # A sparse product adds in one order, however many threads there are.
    log_ratios = sparse.csr_array(out) @ slopes.T + offsets
    return out, 1 / (np.exp(log_ratios.clip(max=300)) * shares).sum(axis=1)


def _log_ratios(equipment: Equipment, rates: Floats) -> tuple[Floats, Floats]:
    """The log of a state's chance under each row over its true chance is linear in its outages."""
    offsets = (equipment.count * (np.log1p(-rates) - np.log1p(-equipment.rate))).sum(axis=1)
    return logit(rates) - logit(equipment.rate), offsets
