import json
import random
import re

import pytest
from pydantic import ValidationError

from engines.system.schema import System
from formats.files import FileError, FileTooLargeError, Upload
from formats.json_systems import read_json_system
from formats.psse import read_psse
from formats.settings import FormatSettings
from formats.system_files import looks_like_system_text, read_system_text
from tests.support.system_texts import DATA, LIMITS, UNIT_COMMITMENT, read_text

_MATPOWER = (DATA / "typed/hvdc_island.m").read_text()
FILES = {
    "RAW 30": (DATA / "psse/made_up_v30.raw").read_bytes(),
    "RAW 35": (DATA / "psse/made_up_v35.raw").read_bytes(),
    "MATPOWER": _MATPOWER.encode(),
    "MATPOWER with no costs": _MATPOWER.replace("gencost", "unread").encode(),
    "PGLib-UC": json.dumps(UNIT_COMMITMENT, indent=1).encode(),
    "JSON": json.dumps({"input": {"system": read_text(_MATPOWER).value}}, indent=1).encode(),
}
NUMBERS = [*"01234", "-1", "0.0", "1e49", "1e-320", "1e999", "9" * 400, "NaN"]
PIECES = [
    *NUMBERS,
    *"[]{}'\",/\n Q",
    *("", "null", "[]", "{}", "true"),
    *('"\\ud800"', "@!", "\n0\n", "\r", "é", "٣"),
]
each_kind = pytest.mark.parametrize("content", FILES.values(), ids=FILES)


def mutated(content, rng):
    words = re.findall(rb"[-\w.]+|[^-\w.]+", content)
    for _ in range(rng.randint(1, 3)):
        at, chance = rng.randrange(len(words)), rng.random()
        if chance < 0.4:
            numbers = [place for place, word in enumerate(words) if word.isdigit()]
            words[rng.choice(numbers or [at])] = rng.choice(NUMBERS).encode()
        elif chance < 0.8:
            words[at] = rng.choice(PIECES).encode()
        elif chance < 0.85:
            words[at] = rng.randbytes(5)
        else:
            words[at : at + rng.choice([20, 9999])] = [b""]
    return b"".join(words)


def outcome(read, content):
    """A system's faults are placed in the file, and every message can be sent as text."""
    try:
        reading = read(Upload(content, limits=LIMITS))
    except FileError as error:
        return str(error).encode() and "refused"
    try:
        System.model_validate(reading.value)
    except ValidationError as error:
        places = [reading.locate(fault["loc"]) for fault in error.errors()]
        assert all(place.encode().startswith(b"line ") for place in places)
    return "read"


@each_kind
def test_any_change_gives_a_reading_or_a_clear_error(content):
    rng = random.Random(1)
    outcomes = {outcome(read_system_text, mutated(content, rng)) for _ in range(150)}
    assert outcomes == {"read", "refused"}


@pytest.mark.parametrize("read", [read_system_text, read_psse, read_json_system])
def test_any_bytes_give_a_reading_or_a_clear_error(read):
    rng = random.Random(2)
    noise = [rng.randbytes(rng.randrange(80)) for _ in range(200)]
    noise += ["".join(rng.choices(PIECES, k=rng.randrange(40))).encode() for _ in range(300)]
    assert "refused" in {outcome(read, content) for content in noise}


@each_kind
def test_every_part_is_located(content):
    assert looks_like_system_text(content)
    reading = read_system_text(Upload(content))
    for part, items in reading.value.items():
        for index in range(len(items)) if isinstance(items, list) else ():
            assert reading.locate((part, index)).startswith("line ")


@each_kind
@pytest.mark.parametrize("setting", ["max_upload_bytes", "max_file_cells"])
def test_limits(content, setting):
    with pytest.raises(FileTooLargeError, match=setting.upper()):
        read_system_text(Upload(content, limits=FormatSettings(**{setting: 20})))


@pytest.mark.parametrize("content", [b"", b"name,bus\nG1,1\n", b"[1, 2]", b"PK\x03\x04\xff\0"])
def test_any_other_file_is_told_the_kinds(content):
    assert not looks_like_system_text(content)
    with pytest.raises(FileError, match=r"MATPOWER.*PSS/E RAW.*PGLib-UC.*JSON"):
        read_system_text(Upload(content))
