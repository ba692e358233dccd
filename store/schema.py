"""Which revision the schema is at, and bringing it up to date."""

from functools import cache
from importlib.resources import files
from typing import Literal

import sqlalchemy as sa
from alembic import command
from alembic.config import Config
from alembic.script import ScriptDirectory

from store import space
from store.backends import postgresql
from store.database import Database
from store.errors import SchemaError, StoreUnavailableError

SchemaState = Literal["ok", "missing", "older", "newer"]

VERSION_TABLE = "gridclear_version"

_MIGRATION_LOCK = int.from_bytes(b"gridcler")
_OURS = sa.Table(
    VERSION_TABLE, sa.MetaData(), sa.Column("version_num", sa.String(32), primary_key=True)
)
# Where earlier releases kept the revision, and where any other user of Alembic keeps its own.
_SHARED = sa.table("alembic_version", sa.column("version_num"))
_IN_EVERY_REVISION = ("runs", "run_documents", "steps")
_NO_PRIVILEGE, _NO_SCHEMA = "42501", "3F000"


def state(database: Database) -> SchemaState:
    with database.connect() as connection:
        return _state(connection)


def migrate(database: Database, revision: str = "head") -> None:
    """All or nothing, and one process at a time."""
    try:
        _upgrade(database, revision)
    except (StoreUnavailableError, sa.exc.DBAPIError) as error:
        raise _explain(error) or error from error.__cause__
    space.make_shrinkable(database)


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


def _upgrade(database: Database, revision: str) -> None:
    with database.transaction() as connection:
        if not database.is_sqlite:
            connection.execute(sa.select(sa.func.pg_advisory_xact_lock(_MIGRATION_LOCK)))
        _refuse_newer(_state(connection))
        if not sa.inspect(connection).has_table(VERSION_TABLE):
            _take_over(connection)
        config = _config()
        config.attributes.update(connection=connection, version_table=VERSION_TABLE)
        command.upgrade(config, revision)


def _take_over(connection: sa.Connection) -> None:
    """Move an earlier release's revision to our own table."""
    if earlier := _earlier_revision(connection):
        _OURS.create(connection)
        connection.execute(_OURS.insert().values(version_num=earlier))
        # That release finds a revision that it does not know, and refuses the store as newer.
        left = _SHARED.update().where(_SHARED.c.version_num == earlier)
        connection.execute(left.values(version_num=f"see {VERSION_TABLE}"))


def _explain(error: Exception) -> SchemaError | None:
    wrapped = error.__cause__ if isinstance(error, StoreUnavailableError) else error
    cause = str(getattr(wrapped, "orig", error)).partition("\n")[0]
    if postgresql.state_of(error) in (_NO_PRIVILEGE, _NO_SCHEMA):
        return SchemaError(
            f"The store's role may not create or alter tables ({cause}): "
            "grant it CREATE on a schema, or run `gridclear migrate` as the tables' owner"
        )
    if cause.endswith("already exists"):
        return SchemaError(
            f"Something else in the database has a name that Gridclear needs ({cause}): "
            "give Gridclear a database or a schema of its own"
        )
    return None


def _state(connection: sa.Connection) -> SchemaState:
    if sa.inspect(connection).has_table(VERSION_TABLE):
        current = connection.scalar(sa.select(_OURS))
    else:
        current = _earlier_revision(connection)
    known = _revisions()
    if current is None:
        return "missing"
    if current not in known:
        return "newer"
    return "ok" if current == known[0] else "older"


def _earlier_revision(connection: sa.Connection) -> str | None:
    """Another application may number its revisions as we do, so our tables must be there too."""
    if not all(map(sa.inspect(connection).has_table, (*_IN_EVERY_REVISION, _SHARED.name))):
        return None
    found: str | None = connection.scalar(
        sa.select(_SHARED).where(_SHARED.c.version_num.in_(_revisions()))
    )
    return found


def _config() -> Config:
    config = Config()
    config.set_main_option("script_location", str(files("migrations")).replace("%", "%%"))
    return config


@cache
def _revisions() -> list[str]:
    """Newest first."""
    return [script.revision for script in ScriptDirectory.from_config(_config()).walk_revisions()]
