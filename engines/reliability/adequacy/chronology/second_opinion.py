"""Go through one of a study's scenarios again plainly, and say how far the kernel is from that."""

from dataclasses import replace

import numpy as np

from engines.base.fields import Floats
from engines.reliability.adequacy.chronology import plain
from engines.reliability.adequacy.chronology.arrays import Arrays, Losses
from engines.reliability.adequacy.chronology.fleet import Fleet
from engines.reliability.adequacy.chronology.layout import arrays_of
from engines.reliability.adequacy.chronology.simulation import simulate
from engines.reliability.adequacy.demand import peaks_of

# The plain simulation's work: buses and ways of links, times steps of the dispatch and periods.
_MOST_VISITS = 50_000
_MOST_UNIT_PERIODS = 5_000_000
# A stretch is searched for a loss in this many scenarios.
_SEARCHED = 200


def disagreement(fleet: Fleet, arrays: Arrays, losses: Losses) -> float | None:
    """In the scenario that loses most, of `losses` from scenario 0. None if that is too costly.

    A large study is cut to the stretch of periods around its worst, as a study of its own.
    """
    visits = (len(fleet.buses) + 2 * len(fleet.corridors)) * (1 + len(fleet.stores))
    units = sum(group.outages.count for group in fleet.groups)
    most = min(_MOST_VISITS // visits, _MOST_UNIT_PERIODS // max(units, 1))
    if not most:
        return None
    if most < len(fleet.load_mw):
        worst = (losses.period_mw if losses.period_mw.any() else fleet.demand_mw).argmax()
        start = int(np.clip(worst - most // 2, 0, len(fleet.load_mw) - most))
        fleet = _stretch(fleet, slice(start, start + most))
        arrays = arrays_of(fleet)
        losses = simulate(arrays, 0, min(_SEARCHED, len(losses.counts)))
    scenario = int(losses.unserved_mw[:, 0].argmax())
    return gap(fleet, scenario, losses, simulate(arrays, scenario, 1).period_mw)


def gap(fleet: Fleet, scenario: int, losses: Losses, period_mw: Floats) -> float:
    """The worst, in MW as a share of the peak load, or in a count as a share of that count."""
    lost_mw = plain.unserved_mw(fleet, scenario)
    total_mw, day = lost_mw.sum(axis=1), fleet.given.days(len(lost_mw))
    is_lost = total_mw > 0
    counts = np.array(
        [
            is_lost.sum(),
            is_lost[peaks_of(fleet.demand_mw, day)].sum(),
            (np.diff(is_lost, prepend=False) & is_lost).sum(),
            len(np.unique(day[is_lost])),
            *(lost_mw * len(fleet.buses) > plain.rounding_mw(fleet)[:, None]).sum(axis=0),
        ]
    )
    counted = np.append(losses.counts[scenario], losses.bus_periods[scenario])
    sums_mw = np.append(losses.bus_mw[scenario], losses.unserved_mw[scenario, 0])
    apart_mw = np.append(
        period_mw - total_mw,
        (sums_mw - np.append(lost_mw.sum(axis=0), total_mw.sum())) / max(counts[0], 1),
    )
    peak_mw = max(np.abs(fleet.load_mw).sum(axis=1).max(), 1)
    gaps = np.append(apart_mw / peak_mw, (counted - counts) / np.maximum(counts, 1))
    return float(np.abs(gaps).max())


def _stretch(fleet: Fleet, periods: slice) -> Fleet:
    def cut(mw: Floats) -> Floats:
        return mw[periods] if len(mw) > 1 else mw

    return replace(
        fleet,
        # The input counts its periods by this series.
        given=fleet.given.model_copy(update={"demand_mw": fleet.demand_mw[periods].tolist()}),
        load_mw=fleet.load_mw[periods],
        groups=[replace(group, capacity_mw=cut(group.capacity_mw)) for group in fleet.groups],
        corridors=[
            replace(each, capacity_mw=(cut(each.capacity_mw[0]), cut(each.capacity_mw[1])))
            for each in fleet.corridors
        ],
    )
