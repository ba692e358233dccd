from contextlib import closing
from datetime import UTC, datetime, timedelta

from typer.testing import CliRunner

from cli.main import app
from store import audit, keys
from store.database import Database
from store.records import now


def test_create_list_and_revoke(database_url):
    def gridclear(*arguments):
        return CliRunner().invoke(
            app, ["keys", *arguments], env={"GRIDCLEAR_DATABASE_URL": database_url}
        )

    (key,) = gridclear("create", "--workspace", "north", "--read-only").stdout.splitlines()
    with closing(Database(database_url)) as database:
        record = keys.find(database, key)
        assert (record.workspace, record.read_only) == ("north", True)
        assert record.id in gridclear("list").stdout
        assert key not in gridclear("list").stdout
        assert gridclear("revoke", "nothing").exit_code == 2
        assert gridclear("revoke", record.id).exit_code == 0
        assert keys.find(database, key) is None
    assert "revoked" in gridclear("list").stdout
    assert gridclear("create", "--workspace", "").exit_code == 2


def test_a_key_expires_and_its_making_and_revoking_are_recorded(
    database, database_url, monkeypatch
):
    def gridclear(line):
        environment = {"GRIDCLEAR_DATABASE_URL": database_url}
        return CliRunner().invoke(app, f"keys {line}", env=environment)

    create = "create --workspace north --expires"
    for wrong in ("in-days 0", "in-days nan", "on 2020-01-01", "on 2999-01-01 --expires-in-days 1"):
        refused = gridclear(f"{create}-{wrong}")
        assert (refused.exit_code, "--expires" in refused.stderr) == (2, True)
    brief, dated = (
        gridclear(f"{create}-{e}").stdout.strip() for e in ("in-days 2", "on 2999-01-01")
    )
    assert keys.find(database, dated).expires_at == datetime(2999, 1, 1, tzinfo=UTC)
    assert "2999-01-01" in gridclear("list").stdout

    monkeypatch.setattr(keys, "now", lambda: now() + timedelta(days=1.99))
    key_id = keys.find(database, brief).id
    assert "expired" not in gridclear("list").stdout
    monkeypatch.setattr(keys, "now", lambda: now() + timedelta(days=2))
    assert keys.find(database, brief) is None
    assert gridclear("list").stdout.count("expired") == 1

    assert [gridclear(f"revoke {name}").exit_code for name in (brief, key_id)] == [0, 0]
    events, _ = audit.search(database, "north", 9, subject=key_id)
    assert [(e.action, e.key) for e in events] == [("key.revoked", None), ("key.created", None)]
