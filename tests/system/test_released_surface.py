"""A program written against a release keeps working."""

import pytest

from tests.support.surface import RECORD, arguments, calls_that_break, flags, resolve, routes


def released(kind):
    lines = RECORD.read_text(encoding="utf-8").splitlines()
    return [line.removeprefix(f"{kind} ") for line in lines if line.startswith(f"{kind} ")]


def test_every_released_name_imports_and_takes_its_arguments():
    broken = {}
    for address, *then in map(str.split, released("name")):
        try:
            reasons = calls_that_break(then, arguments(resolve(address)))
        except (ImportError, AttributeError):
            reasons = ["it is gone"]
        if reasons:
            broken[address] = reasons
    assert not broken, "\n".join(f"{name}: {', '.join(why)}" for name, why in broken.items())


def test_every_released_route_and_parameter_is_served(client):
    assert set(released("route")) <= set(routes(client.get("/openapi.json").json()))


def test_every_released_command_and_flag_is_taken():
    assert set(released("flag")) <= set(flags())


@pytest.mark.parametrize(
    ("now", "reasons"),
    [
        ("grid batch? extra? *quiet?", []),
        ("batch? *quiet?", ["grid is gone", "the order has changed"]),
        ("grid batch *quiet?", ["batch is required"]),
        ("grid batch? *quiet? *extra", ["extra is required"]),
        ("grid extra? batch? *quiet?", ["the order has changed"]),
    ],
)
def test_a_changed_signature_is_judged_by_the_calls_that_it_breaks(now, reasons):
    assert calls_that_break(["grid", "batch?", "*quiet?"], now.split()) == reasons
