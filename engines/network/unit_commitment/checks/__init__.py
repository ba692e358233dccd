"""A result held against its input, with no solver and none of the code that builds its programs."""

from dataclasses import replace

import numpy as np

from engines.base.results import Check
from engines.network.nodal.checks import check_series
from engines.network.unit_commitment.checks.generators import generator_checks
from engines.network.unit_commitment.checks.money import money_checks
from engines.network.unit_commitment.checks.record import Record, figures
from engines.network.unit_commitment.results import UnitCommitmentResult
from engines.network.unit_commitment.schema import UnitCommitmentInput

# These hold only where each period is cleared alone, at the prices of its own dispatch.
_ONLY_IN_NODAL = ("optimal_dispatch", "optimal_links", "shadow_prices")


def check(given: UnitCommitmentInput, result: UnitCommitmentResult) -> list[Check]:
    if given.detail == "summary":
        return result.checks
    record = Record(given, result)
    return [*generator_checks(record), _storage(record), *_network(record), *money_checks(record)]


def _network(record: Record) -> list[Check]:
    """As in `nodal`, with stores as loads, and no room for a generator that is off."""
    market, series = record.market, record.series
    drawn_mw = market.grid.by_bus(record.charge_mw - record.discharge_mw, record.store_bus)
    committed = replace(
        market,
        min_mw=market.min_mw * record.on,
        max_mw=market.max_mw * record.on,
        net_load_mw=market.net_load_mw + drawn_mw,
    )
    checks = check_series(record.given, committed, series)
    parts = series.energy_price + record.table(record.result.buses, "congestion_price")
    return [
        *(each for each in checks if each.name not in _ONLY_IN_NODAL),
        Check.of("price_parts", record.price - np.nan_to_num(parts), record.price),
    ]


def _storage(record: Record) -> Check:
    stores, hours = record.given.system.storage, record.given.period_hours
    charge_mw, discharge_mw = record.charge_mw, record.discharge_mw
    level_mwh = record.table(record.result.storage, "stored_mwh")
    power_mw, energy_mwh = figures(stores, "power_mw"), figures(stores, "energy_mwh")
    initial_mwh = figures(stores, "initial_mwh", 0)
    gain_mw = charge_mw * figures(stores, "charge_efficiency")
    gain_mw -= discharge_mw / figures(stores, "discharge_efficiency")
    # The end of a look-ahead is in the result only if none of it was dropped.
    ends = [periods[-1] for periods, kept in record.windows if len(periods) == kept]
    misses = [
        charge_mw - np.clip(charge_mw, 0, figures(stores, "charge_mw", power_mw)),
        discharge_mw - np.clip(discharge_mw, 0, power_mw),
        np.minimum(charge_mw, discharge_mw),
        level_mwh - np.clip(level_mwh, 0, energy_mwh),
        level_mwh - np.vstack([initial_mwh, level_mwh[:-1]]) - gain_mw * hours,
        np.minimum(level_mwh[ends] - figures(stores, "final_mwh", initial_mwh), 0),
    ]
    return Check.of("storage", np.vstack(misses), record.volume_mw.max())
