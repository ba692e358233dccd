from concurrent.futures import ThreadPoolExecutor
from contextlib import closing

import pytest
import sqlalchemy as sa
from alembic.autogenerate import compare_metadata
from alembic.migration import MigrationContext

from store import schema
from store.database import Database
from store.errors import SchemaError
from store.tables import metadata
from tests.support.deployment import Deployment


def test_the_migrations_make_the_tables_that_queries_use(database):
    with database.connect() as connection:
        found = MigrationContext.configure(connection, opts={"version_table": schema.VERSION_TABLE})
        assert compare_metadata(found, metadata) == []


def test_every_table_names_its_workspace():
    assert [name for name, table in metadata.tables.items() if "workspace" not in table.c] == []


def test_processes_may_migrate_at_once(database_url, tmp_path):
    deployment = Deployment(tmp_path, {"GRIDCLEAR_DATABASE_URL": database_url})
    with closing(deployment), ThreadPoolExecutor() as pool:
        migrations = [deployment.start("migrate") for _ in range(3)]
        assert list(pool.map(lambda process: process.wait(), migrations)) == [0, 0, 0]
    with closing(Database(database_url)) as database:
        assert schema.state(database) == "ok"


def test_a_newer_schema_is_refused(database):
    with database.transaction() as connection:
        connection.exec_driver_sql("UPDATE gridclear_version SET version_num = '9999'")
    with pytest.raises(SchemaError, match="newer"):
        schema.prepare(database, upgrade=True)


def query(database, *statements):
    with database.transaction() as connection:
        answer = [connection.exec_driver_sql(statement) for statement in statements][-1]
        return answer.scalars().all() if answer.returns_rows else None


@pytest.mark.parametrize("theirs", ["0003", "ae1027a6acf"])
def test_another_applications_revision_is_neither_read_nor_changed(database_url, theirs):
    with closing(Database(database_url)) as database:
        query(database, f"CREATE TABLE alembic_version AS SELECT '{theirs}' AS version_num")
        assert schema.state(database) == "missing"
        schema.prepare(database, upgrade=False)
        assert schema.state(database) == "ok"
        assert query(database, "SELECT * FROM alembic_version") == [theirs]


def test_a_new_store_leaves_alembics_own_table_to_others(database):
    assert not sa.inspect(database.engine).has_table("alembic_version")


def test_the_release_that_made_a_store_no_longer_knows_it_once_migrated(database_url):
    with closing(Database(database_url)) as database:
        schema.migrate(database, "0008")
        query(
            database,
            "CREATE TABLE alembic_version AS SELECT * FROM gridclear_version",
            "DROP TABLE gridclear_version",
        )
        assert schema.state(database) == "older"
        schema.migrate(database)
        assert schema.state(database) == "ok"
        assert query(database, "SELECT * FROM alembic_version") == ["see gridclear_version"]


def test_a_table_of_the_same_name_is_explained_and_nothing_is_made(database_url):
    with closing(Database(database_url)) as database:
        query(database, "CREATE TABLE sessions (id integer)")
        with pytest.raises(SchemaError, match=r"sessions.? already exists.*of its own"):
            schema.migrate(database)
        assert sa.inspect(database.engine).get_table_names() == ["sessions"]
