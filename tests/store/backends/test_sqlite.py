import os
import sqlite3
import stat
from contextlib import closing

import pytest
from typer.testing import CliRunner

from cli.main import app
from store import schema, writable
from store.database import Database
from store.errors import StoreFullError, StoreReadOnlyError, StoreUnavailableError
from tests.support.disks import small_disk
from tests.support.stored import queued_run


def modes(*paths):
    return [stat.S_IMODE(path.stat().st_mode) for path in paths]


def migrated(file):
    database = Database(f"sqlite:///{file}")
    schema.migrate(database)
    return closing(database)


def test_the_files_and_the_folders_made_for_them_are_private(tmp_path):
    tmp_path.chmod(0o755)
    folder = tmp_path / "made" / "too"
    with migrated(folder / "store.db"):
        assert modes(tmp_path, folder.parent, folder) == [0o755, 0o700, 0o700]
        assert modes(*folder.iterdir()) == [0o600] * 3


@pytest.mark.parametrize(("before", "after"), [(0o644, 0o600), (0o660, 0o660)])
def test_an_earlier_store_is_closed_to_all_unless_a_group_was_given_it(tmp_path, before, after):
    with migrated(tmp_path / "store.db"):
        for file in tmp_path.iterdir():
            file.chmod(before)
        with migrated(tmp_path / "store.db"):
            assert modes(*tmp_path.iterdir()) == [after] * 3


def test_an_old_sqlite_is_refused_at_start(tmp_path, monkeypatch):
    monkeypatch.setattr(sqlite3, "sqlite_version_info", (3, 34, 1))
    named = {"GRIDCLEAR_DATABASE_URL": f"sqlite:///{tmp_path}/store.db"}
    refused = CliRunner().invoke(app, "migrate", env=named)
    assert refused.exit_code == 1
    assert "has SQLite 3.34.1, and the store needs 3.35 or later" in refused.stderr
    assert list(tmp_path.iterdir()) == []


def test_a_file_that_is_no_database_is_named_as_such(tmp_path):
    (tmp_path / "notes").write_text("Some notes. " * 100)
    with pytest.raises(StoreUnavailableError, match="not a database"):
        migrated(tmp_path / "notes")


def test_a_read_only_file_is_told_apart(tmp_path):
    with migrated(tmp_path / "store.db"):
        url = f"sqlite:///file:{tmp_path}/store.db?mode=ro&uri=true"
        with closing(Database(url)) as database:
            for write in (queued_run, writable.require):
                with pytest.raises(StoreReadOnlyError):
                    write(database)


def test_a_value_that_is_too_large_is_told_apart(tmp_path):
    with migrated(tmp_path / "store.db") as database:
        with pytest.raises(StoreFullError, match="too large"), database.connect() as connection:
            connection.exec_driver_sql("SELECT zeroblob(2147483647)")
        writable.require(database)


def test_a_write_that_does_not_fit_leaves_the_room_that_there_was():
    with small_disk(4) as disk, migrated(disk / "store.db") as database:
        with pytest.raises(StoreFullError, match="no room"):
            queued_run(database, given={"bulk": os.urandom(4_000_000).hex()})
        writable.require(database)
        queued_run(database)
