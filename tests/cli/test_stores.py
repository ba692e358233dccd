import pytest
from typer.testing import CliRunner

from cli.main import app


@pytest.fixture
def gridclear(tmp_path, monkeypatch):
    monkeypatch.setattr("store.settings.user_data_path", lambda *_, **__: tmp_path / "data")
    unset = {"GRIDCLEAR_DATABASE_URL": None, "GRIDCLEAR_BROKER_URL": None}
    return lambda line, **settings: CliRunner().invoke(app, line, env={**unset, **settings})


@pytest.mark.parametrize(
    "line", ["webhooks secret", "keys list", "keys revoke abc", "prune --older-than-days 1"]
)
def test_a_command_on_an_existing_store_makes_none(gridclear, tmp_path, line):
    refused = gridclear(line)
    assert (refused.exit_code, refused.stdout) == (2, "")
    assert f"There is no store at {tmp_path}/data/gridclear.db" in refused.stderr
    assert list(tmp_path.iterdir()) == []


def test_the_first_key_makes_the_store_and_says_so(gridclear, tmp_path):
    made = gridclear("keys create --workspace default")
    assert len(made.stdout.split()) == 1
    assert made.stderr == f"gridclear: Made a new store in {tmp_path}/data/gridclear.db\n"
    listed = gridclear("keys list")
    assert (listed.exit_code, listed.stderr) == (0, "")


def test_a_named_store_that_had_to_be_made_is_reported(gridclear, database_url):
    first, second = (gridclear("keys list", GRIDCLEAR_DATABASE_URL=database_url) for _ in "12")
    assert "Made a new store" in first.stderr
    assert (second.exit_code, second.stderr) == (0, "")
