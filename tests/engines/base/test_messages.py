import pytest

from engines.base.pointers import InvalidInputError
from engines.spot.pool import ENGINE
from tests.support.requests import quick_pool
from workers.requests import validate

UNIT = {"name": "Gas", "capacity_mw": 100, "price": 50}


@pytest.mark.parametrize(
    ("fields", "ending"),
    [
        ({"voll": None}, "Give a number, not null"),
        ({"voll": True}, "Give a number, not true"),
        ({"voll": [1]}, "Give a number, not a list"),
        ({"voll": "high"}, "Give a number, not text"),
        ({"voll": "1e4"}, "Give a number, without quotes"),
        ({"generators": [UNIT | {"forced_outage_rate": 5}]}, "not 5. If you mean 5%, give 0.05"),
        ({"generators": [UNIT | {"efficiency": 38.5}]}, "If you mean 38.5%, give 0.385"),
        ({"generators": [UNIT | {"efficiency": 500}]}, "not 500"),
        ({"timezone": "CEST"}, "such as 'Europe/Berlin'"),
        ({"timezone": "pdt"}, "such as 'America/Los_Angeles'"),
        ({"timezone": "IST"}, "such as 'Europe/Berlin', or 'UTC'"),
        ({"timezone": "UTC+2"}, "such as 'Europe/Berlin', or 'UTC'"),
        ({"timezone": "Kuala Lumpur"}, "Did you mean 'Asia/Kuala_Lumpur'?"),
        ({"timezone": "Europe/Berln"}, "Did you mean 'Europe/Berlin'?"),
        ({"timezone": "utc"}, "Did you mean 'UTC'?"),
    ],
)
def test_a_refusal_says_what_to_give(fields, ending):
    with pytest.raises(InvalidInputError) as refused:
        validate(ENGINE.input_model, quick_pool()["input"] | fields)
    assert refused.value.faults[0].message.endswith(ending)
