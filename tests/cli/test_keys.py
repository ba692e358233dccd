from contextlib import closing

from typer.testing import CliRunner

from cli.main import app
from store import keys
from store.database import Database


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
