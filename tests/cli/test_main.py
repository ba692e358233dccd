import json
import subprocess
import sys

import pytest
from typer.testing import CliRunner

from cli.main import app
from engines.catalog import ENGINES
from tests.support.deployment import BIN, clean_environment


def test_help_imports_no_solver():
    command = [sys.executable, "-X", "importtime", "-m", "cli", "--help"]
    done = subprocess.run(command, capture_output=True, text=True, check=True)
    imported = {line.split("|")[-1].strip() for line in done.stderr.splitlines()}
    assert "typer" in imported
    assert not imported & {"numpy", "scipy", "highspy", "sqlalchemy", "fastapi", "celery"}


def test_engines_lists_the_catalog():
    output = CliRunner().invoke(app, ["engines"]).stdout
    assert all(name in output for name in ENGINES)


def test_example_prints_a_request():
    printed = CliRunner().invoke(app, ["example", "pool", "malaysia_sunday"]).stdout
    assert json.loads(printed) == ENGINES["pool"].examples["malaysia_sunday"].request("pool")


@pytest.mark.parametrize(
    ("command", "settings", "advice"),
    [
        ("serve", {"GRIDCLEAR_WORKERS": "0"}, "GRIDCLEAR_WORKERS: "),
        ("serve", {"GRIDCLEAR_BROKER_URL": "redis://127.0.0.1"}, "set GRIDCLEAR_DATABASE_URL"),
        ("serve", {"GRIDCLEAR_BROKER_URL": "redis://:hunter2/x@127.0.0.1"}, "%2F"),
        ("worker", {}, "Set GRIDCLEAR_BROKER_URL"),
        ("migrate", {"GRIDCLEAR_DATABASE_URL": "mysql://me:hunter2@127.0.0.1/x"}, "postgresql://"),
    ],
)
def test_a_wrong_setting_gets_one_plain_line(command, settings, advice):
    environment = clean_environment(**settings)
    done = subprocess.run(
        [BIN / "gridclear", command], env=environment, capture_output=True, text=True
    )
    assert done.returncode
    (line,) = done.stderr.splitlines()
    assert advice in line
    assert "hunter2" not in line
