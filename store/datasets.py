"""Files kept under a name, in versions that never change."""

from typing import Any

import sqlalchemy as sa

from store import audit
from store.database import Database
from store.errors import NotFoundError
from store.paging import Cursor, page
from store.records import DatasetRecord, new_id, now
from store.tables import dataset_versions, datasets

_LIGHT = sa.select(*(column for column in dataset_versions.c if column.name != "content"))


def add_version(
    database: Database, workspace: str, name: str, content: bytes, facts: dict[str, Any]
) -> DatasetRecord:
    named = {"workspace": workspace, "name": name}
    count_up = (
        database.upsert(datasets)
        .values(**named, newest_version=1)
        .on_conflict_do_update(
            index_elements=list(named), set_={"newest_version": datasets.c.newest_version + 1}
        )
        .returning(datasets.c.newest_version)
    )
    with database.transaction() as connection:
        version = connection.execute(count_up).scalar_one()
        row = {**named, "id": new_id(), "version": version, "created_at": now(), "facts": facts}
        connection.execute(dataset_versions.insert(), {**row, "content": content})
        audit.record(connection, workspace, "dataset.created", f"{name}@{version}")
    return DatasetRecord.from_row(row)


def get(database: Database, workspace: str, name: str, version: int | None = None) -> DatasetRecord:
    return DatasetRecord.from_row(_one(database, _LIGHT, workspace, name, version))


def get_with_content(
    database: Database, workspace: str, name: str, version: int | None = None
) -> tuple[DatasetRecord, bytes]:
    row = _one(database, sa.select(dataset_versions), workspace, name, version)
    return DatasetRecord.from_row(row), row["content"]


def search(
    database: Database, workspace: str, name: str | None, limit: int, after: Cursor | None
) -> tuple[list[DatasetRecord], Cursor | None]:
    """The versions of one dataset; without a name, the newest version of each."""
    query = _LIGHT.filter_by(workspace=workspace)
    if name is None:
        query = query.join(datasets).where(datasets.c.newest_version == dataset_versions.c.version)
    else:
        query = query.filter_by(name=name)
    with database.connect() as connection:
        rows, cursor = page(connection, query, limit, after)
    return [DatasetRecord.from_row(row) for row in rows], cursor


def delete(database: Database, workspace: str, name: str) -> None:
    """Remove every version. The count stays, so `load@3` never comes to mean another file."""
    with database.transaction() as connection:
        removal = dataset_versions.delete().filter_by(workspace=workspace, name=name)
        if not connection.execute(removal).rowcount:
            raise NotFoundError(f"There is no dataset {name!r}")
        audit.record(connection, workspace, "dataset.removed", name)


def _one(
    database: Database, query: sa.Select[Any], workspace: str, name: str, version: int | None
) -> sa.RowMapping:
    query = query.filter_by(workspace=workspace, name=name)
    if version is not None:
        query = query.filter_by(version=version)
    with database.connect() as connection:
        newest = query.order_by(dataset_versions.c.version.desc()).limit(1)
        row = connection.execute(newest).mappings().first()
    if row is None:
        which = "" if version is None else f"version {version} of a "
        raise NotFoundError(f"There is no {which}dataset {name!r}")
    return row
