"""Large results as compressed chunks, with what a page needs of a result kept apart."""

import zlib

import sqlalchemy as sa
from alembic import op

revision = "0009"
down_revision = "0008"

_MOST_INLINE = 2**18
_CHUNK = 2**20


def upgrade() -> None:
    op.add_column("run_documents", sa.Column("overview", sa.Text))
    op.add_column("run_documents", sa.Column("result_bytes", sa.BigInteger))
    op.add_column("run_documents", sa.Column("result_values", sa.BigInteger))
    chunks = op.create_table(
        "result_chunks",
        sa.Column("run_id", sa.Text, nullable=False),
        sa.Column("number", sa.Integer, nullable=False),
        sa.Column("workspace", sa.Text, nullable=False),
        sa.Column("content", sa.LargeBinary, nullable=False),
        sa.PrimaryKeyConstraint("run_id", "number", name="pk_result_chunks"),
        sa.ForeignKeyConstraint(
            ["run_id"], ["runs.id"], name="fk_result_chunks_run_id", ondelete="CASCADE"
        ),
    )
    connection = op.get_bind()
    length = "length"
    if connection.dialect.name == "postgresql":
        op.execute("ALTER TABLE result_chunks ALTER COLUMN content SET STORAGE EXTERNAL")
        length = "octet_length"
    large = f"SELECT run_id, workspace FROM run_documents WHERE {length}(result) > {_MOST_INLINE}"
    for run_id, workspace in connection.execute(sa.text(large)).all():
        _pack(connection, chunks, run_id, workspace)


def _pack(connection: sa.Connection, chunks: sa.Table, run_id: str, workspace: str) -> None:
    read = sa.text("SELECT result FROM run_documents WHERE run_id = :run_id")
    text = connection.execute(read, {"run_id": run_id}).scalar_one()
    size = 0
    for number, start in enumerate(range(0, len(text), _CHUNK)):
        piece = text[start : start + _CHUNK].encode()
        size += len(piece)
        row = {"run_id": run_id, "number": number, "workspace": workspace}
        connection.execute(chunks.insert(), {**row, "content": zlib.compress(piece, 1)})
    moved = sa.text(
        "UPDATE run_documents SET result = NULL, result_bytes = :size, result_values = :count "
        "WHERE run_id = :run_id"
    )
    connection.execute(moved, {"run_id": run_id, "size": size, "count": text.count(",")})
