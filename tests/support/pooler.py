"""A PgBouncer of one's own in transaction mode, before one database."""

import signal
from contextlib import contextmanager
from functools import partial

import psycopg
import sqlalchemy as sa

from tests.support.own_servers import _account, _binary, _Server, free_port, own

_SETTINGS = """
[databases]
{url.database} = host={url.host} port={server_port} user={url.username} {password}
[pgbouncer]
listen_addr = 127.0.0.1
listen_port = {port}
unix_socket_dir =
auth_type = any
pool_mode = transaction
default_pool_size = 3
server_round_robin = 1
"""


class PgBouncer(_Server):
    def __init__(self, database_url, folder):
        url, port = sa.make_url(database_url), free_port()
        password = f"password={url.password}" if url.password else ""
        settings = _SETTINGS.format(
            url=url, server_port=url.port or 5432, password=password, port=port
        )
        (folder / "pgbouncer.ini").write_text(settings)
        folder.chmod(0o755)
        super().__init__(
            folder, [_binary("pgbouncer"), "pgbouncer.ini"], signal.SIGKILL, **_account()
        )
        self.url = f"postgresql://{url.username}@127.0.0.1:{port}/{url.database}"

    def ping(self):
        with psycopg.connect(self.url) as connection:
            return connection.execute("SELECT 1").fetchall()


@contextmanager
def pooled(database_url):
    with own(partial(PgBouncer, database_url)) as pooler:
        yield pooler.url
