"""When a refusal names an option, following it reads the file or meets the next true cause."""

import ast
import json
import re
from pathlib import Path

import pytest

from engines.base.pointers import InvalidInputError
from engines.catalog import ENGINES
from formats.files import FileOptions, Upload
from formats.reader import Source, fill

TYPED = Path(__file__).parent.parent / "data" / "typed"
MARKET = {"generators": [{"name": "Market", "capacity_mw": 1, "price": 0}]}
FIELDS = {
    "load": ("pool", MARKET, "demand_mw"),
    "price": ("pool", MARKET, "generators/Market/price"),
    "market": ("pool", MARKET, "generators/Market/price"),
    "fleet": ("pool", {}, "generators"),
    "fleet_gen_uid": ("adequacy", {}, "units"),
    "lines": ("nodal", {}, "system/lines"),
}
SAMPLES = [path for path in sorted(TYPED.iterdir()) if path.stem.split("_")[0] in FIELDS]
# What a user knows of a file, and no refusal can list.
KNOWN = {
    "timezone": ["Europe/Oslo", "America/Chicago", "Europe/London"],
    "encoding": ["shift_jis", "cp1252"],
    "unit": ["MW"],
    "gaps": ["interpolate"],
}
ADVICE = re.compile(r"(?<!Drop )(?<!drop )(?<!leave out )the option `(\w+)`([^`]*)")
QUOTED = re.compile(r"'(?:[^'\\]|\\.)*'")


def refusal(path, options):
    engine, given, field = FIELDS.get(path.stem) or FIELDS[path.stem.split("_")[0]]
    source = Source(Upload(path.read_bytes(), FileOptions(**options)), "/file")
    try:
        fill(ENGINES[engine].input_model, given, {field: source})
    except InvalidInputError as error:
        return error.faults[0].message
    return None


def advised(message):
    for option, rest in ADVICE.findall(message):
        if option == "where":
            yield option, [json.JSONDecoder().raw_decode(rest, rest.index("{"))[0]]
        else:
            offered = QUOTED.findall(rest.split("'. ")[0] + "'")
            yield option, KNOWN.get(option) or [ast.literal_eval(text) for text in offered]


def ends(path, options, seen):
    """How many ways of following the advice read the file."""
    message = refusal(path, options)
    if message is None:
        return 1
    assert message not in seen, f"{options} led back to: {message}"
    read = 0
    for option, values in advised(message):
        assert values, f"No value is offered in: {message}"
        # A choice that is taken back is the fault of the choice, not of the advice.
        if option in options and option != "where":
            continue
        if option in KNOWN:
            values = [v for v in values if refusal(path, options | {option: v}) != message]
            assert values, f"No `{option}` gets past: {message}"
        read += sum(ends(path, options | {option: v}, {*seen, message}) for v in values[:6])
    return read


@pytest.mark.parametrize("path", SAMPLES, ids=lambda path: path.name)
def test_following_the_advice_reads_every_sample(path):
    assert ends(path, {}, set())
