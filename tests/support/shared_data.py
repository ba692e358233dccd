"""Outside data, which lies beside the checkout and is never committed."""

from pathlib import Path

import pytest

from tests.support.cases import read_cases

SHARED = Path(__file__).resolve().parents[3] / "shared"


def shared_case_params(name, engine=None):
    """A param for each case of a file, or one that skips if the file is absent."""
    folder = SHARED / "cases"
    if not (folder / f"{name}.json").is_file():
        reason = (
            f"The {name} cases hold outside data that is not committed, and {folder} lacks them"
        )
        return [pytest.param(None, id=name, marks=pytest.mark.skip(reason=reason))]
    return [
        pytest.param(case, id=case["title"])
        for case in read_cases(name, folder)
        if engine in (None, case["request"]["engine"])
    ]
