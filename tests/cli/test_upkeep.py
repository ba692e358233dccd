import pytest
import sqlalchemy as sa
from typer.testing import CliRunner

from cli.main import app
from store import outbox, retention, runs, tables
from tests.support.receiver import SECRET
from tests.support.stored import queued_run


@pytest.fixture
def gridclear(database, database_url):
    def invoke(line, **settings):
        environment = {"GRIDCLEAR_DATABASE_URL": database_url, **settings}
        return CliRunner().invoke(app, line, env=environment)

    return invoke


def test_the_secret_that_signs_is_printed(gridclear, database):
    printed = gridclear("webhooks secret --workspace north").stdout.strip()
    assert printed == outbox.secret(database, "north") != outbox.secret(database, "default")
    assert gridclear("webhooks secret", GRIDCLEAR_WEBHOOK_SECRET=SECRET).stdout.strip() == SECRET
    refused = gridclear("webhooks secret", GRIDCLEAR_WEBHOOK_SECRET="hunter2")
    assert "GRIDCLEAR_WEBHOOK_SECRET" in refused.stderr
    assert "hunter2" not in refused.output


def test_prune_counts_and_removes(gridclear, database):
    runs.cancel(database, "default", queued_run(database))
    assert gridclear("prune --older-than-days -1").exit_code == 2
    assert "Removed: runs 0," in gridclear("prune --older-than-days 1").stdout
    assert "Would remove: runs 1," in gridclear("prune --older-than-days 0 --dry-run").stdout
    assert "Removed: runs 1," in gridclear("prune --older-than-days 0").stdout
    assert "Removed: runs 0," in gridclear("prune --older-than-days 0").stdout


def test_prune_leaves_one_event_in_each_workspace_that_lost_something(
    gridclear, database, monkeypatch
):
    monkeypatch.setattr(retention, "BATCH_ROWS", 1)
    for workspace in ("north", "north", "south"):
        runs.cancel(database, workspace, queued_run(database, workspace=workspace))
    queued_run(database, workspace="west")
    for flags in ("--dry-run", "", ""):
        assert gridclear(f"prune --older-than-days 0 {flags}").exit_code == 0
    pruned = sa.select(tables.audit_events.c.workspace).filter_by(action="runs.pruned")
    with database.connect() as connection:
        assert sorted(connection.scalars(pruned)) == ["north", "south"]
