"""Small system files of each text kind."""

from pathlib import Path

from formats.files import Upload
from formats.settings import FormatSettings
from formats.system_files import read_system_text

DATA = Path(__file__).parent.parent / "data"
LIMITS = FormatSettings()

UNIT_COMMITMENT = {
    "time_periods": 2,
    "demand": [70, 130.5],
    "reserves": [5, 8],
    "thermal_generators": {
        "coal": {
            "name": "coal",
            "must_run": 0,
            "power_output_minimum": 40,
            "power_output_maximum": 100,
            "ramp_up_limit": 25,
            "ramp_down_limit": 30,
            "ramp_startup_limit": 45,
            "ramp_shutdown_limit": 50,
            "time_up_minimum": 4,
            "time_down_minimum": 3,
            "power_output_t0": 0,
            "unit_on_t0": 0,
            "time_up_t0": 0,
            "time_down_t0": 7,
            "startup": [{"lag": 3, "cost": 200}, {"lag": 9, "cost": 350}],
            "piecewise_production": [
                {"mw": 40, "cost": 1000},
                {"mw": 70, "cost": 1600},
                {"mw": 100, "cost": 2500},
            ],
        },
        "atom": {
            "must_run": 1,
            "power_output_minimum": 30,
            "power_output_maximum": 30,
            "ramp_up_limit": 1,
            "ramp_down_limit": 1,
            "ramp_startup_limit": 30,
            "ramp_shutdown_limit": 30,
            "time_up_minimum": 24,
            "time_down_minimum": 24,
            "power_output_t0": 30,
            "unit_on_t0": 1,
            "time_up_t0": 50,
            "time_down_t0": 0,
            "startup": [],
            "piecewise_production": [{"mw": 30, "cost": 240}],
        },
    },
    "renewable_generators": {
        "wind": {"power_output_minimum": [0, 2], "power_output_maximum": [20, 10]}
    },
}


def read_text(text, encoding="utf-8"):
    return read_system_text(Upload(text.encode(encoding), limits=LIMITS))


def codes(reading):
    return [warning.code for warning in reading.warnings]


def named(reading, part):
    return {item["name"]: item for item in reading.value[part]}
