"""What the tables share."""

from datetime import UTC, datetime

import sqlalchemy as sa

DEFAULT_WORKSPACE = "default"


class UtcTime(sa.TypeDecorator[datetime]):
    """An instant. SQLite keeps no offset, so it is stored and read as UTC."""

    impl = sa.DateTime(timezone=True)
    cache_ok = True

    def process_bind_param(self, value: datetime | None, dialect: sa.Dialect) -> datetime | None:
        return value and value.astimezone(UTC)

    def process_result_value(self, value: datetime | None, dialect: sa.Dialect) -> datetime | None:
        return value and value.replace(tzinfo=value.tzinfo or UTC).astimezone(UTC)


metadata = sa.MetaData(
    naming_convention={
        "pk": "pk_%(table_name)s",
        "fk": "fk_%(table_name)s_%(column_0_name)s",
        "uq": "uq_%(table_name)s_%(column_0_N_name)s",
    }
)


def workspace_column() -> sa.Column[str]:
    return sa.Column("workspace", sa.Text, nullable=False)


def run_id_column() -> sa.Column[str]:
    return sa.Column(
        "run_id", sa.Text, sa.ForeignKey("runs.id", ondelete="CASCADE"), primary_key=True
    )
