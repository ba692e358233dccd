from concurrent.futures import ThreadPoolExecutor
from contextlib import closing

import pytest
from alembic.autogenerate import compare_metadata
from alembic.migration import MigrationContext

from store import schema
from store.database import Database
from store.errors import SchemaError
from store.tables import metadata
from tests.support.deployment import Deployment


def test_the_migrations_make_the_tables_that_queries_use(database):
    with database.connect() as connection:
        assert compare_metadata(MigrationContext.configure(connection), metadata) == []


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
        connection.exec_driver_sql("UPDATE alembic_version SET version_num = '9999'")
    with pytest.raises(SchemaError, match="newer"):
        schema.prepare(database, upgrade=True)
