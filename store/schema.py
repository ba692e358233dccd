"""Which revision the schema is at, and bringing it up to date."""

from functools import cache
from importlib.resources import files
from typing import Literal

import sqlalchemy as sa
from alembic import command
from alembic.config import Config
from alembic.script import ScriptDirectory

from store.database import Database
from store.errors import SchemaError

SchemaState = Literal["ok", "missing", "older", "newer"]

_MIGRATION_LOCK = int.from_bytes(b"gridcler")


def state(database: Database) -> SchemaState:
    with database.connect() as connection:
        return _state(connection)


def migrate(database: Database, revision: str = "head") -> None:
    """All or nothing, and one process at a time."""
    with database.transaction() as connection:
        if not database.is_sqlite:
            connection.execute(sa.select(sa.func.pg_advisory_xact_lock(_MIGRATION_LOCK)))
        _refuse_newer(_state(connection))
        config = _config()
        config.attributes["connection"] = connection
        command.upgrade(config, revision)


def prepare(database: Database, *, upgrade: bool) -> None:
    """Make sure of the schema at start-up. An empty store is always set up."""
    found = state(database)
    _refuse_newer(found)
    if found == "older" and not upgrade:
        raise SchemaError("The store's schema is older than this release: run `gridclear migrate`")
    if found != "ok":
        migrate(database)


def _refuse_newer(found: SchemaState) -> None:
    if found == "newer":
        raise SchemaError("The store's schema is newer than this release: upgrade Gridclear")


def _state(connection: sa.Connection) -> SchemaState:
    if not sa.inspect(connection).has_table("alembic_version"):
        return "missing"
    current = connection.scalar(sa.text("SELECT version_num FROM alembic_version"))
    known = _revisions()
    if current is None:
        return "missing"
    if current not in known:
        return "newer"
    return "ok" if current == known[0] else "older"


def _config() -> Config:
    config = Config()
    config.set_main_option("script_location", str(files("migrations")).replace("%", "%%"))
    return config


@cache
def _revisions() -> list[str]:
    """Newest first."""
    return [script.revision for script in ScriptDirectory.from_config(_config()).walk_revisions()]
