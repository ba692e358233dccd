"""`make lowest` shows that the lower bounds work. This shows that none is missing."""

import tomllib
from pathlib import Path

from packaging.requirements import Requirement

ROOT = Path(__file__).parents[2]
PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
EXTRAS = PROJECT["optional-dependencies"]


def test_every_dependency_has_a_lower_bound():
    listed = [line for group in (PROJECT["dependencies"], *EXTRAS.values()) for line in group]
    unbounded = [
        line
        for line in listed
        if not any(bound.operator in (">=", "==", "~=") for bound in Requirement(line).specifier)
    ]
    assert unbounded == []


def test_the_lock_keeps_within_the_bounds():
    locked = list(map(Requirement, (ROOT / "requirements.lock").read_text().splitlines()))
    for wanted in map(Requirement, [*PROJECT["dependencies"], *EXTRAS["dev"]]):
        pins = [pin.version for one in locked if one.name == wanted.name for pin in one.specifier]
        assert pins, f"{wanted.name} is not in requirements.lock"
        assert all(pin in wanted.specifier for pin in pins), wanted
