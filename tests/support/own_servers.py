"""A PostgreSQL and a Redis of one's own on loopback, to stop, flush and freeze."""

import os
import pwd
import random
import shutil
import signal
import socket
import subprocess
import tempfile
from contextlib import contextmanager, suppress
from pathlib import Path

import psutil
import psycopg
import redis

from tests.support.servers import eventually, unavailable


def free_port():
    """Below the ports that the system hands out, so it stays free while its server is down."""
    while True:
        with suppress(OSError), socket.socket() as probe:
            probe.bind(("127.0.0.1", random.SystemRandom().randrange(20_000, 32_000)))
            return probe.getsockname()[1]


@contextmanager
def frozen(pid):
    """Stop a process and its children, as a paused machine would."""
    parent = psutil.Process(pid)
    parent.suspend()
    family = [parent, *parent.children()]
    try:
        for process in family:
            with suppress(psutil.NoSuchProcess):
                process.suspend()
        yield
    finally:
        for process in family:
            with suppress(psutil.NoSuchProcess):
                process.resume()


class _Server:
    def __init__(self, folder, command, crash_signal, **account):
        self.folder, self._log = folder, folder / "log"
        self._command, self._crash_signal = command, crash_signal
        self._options = {"cwd": folder, **account}

    def start(self):
        with self._log.open("ab") as log:
            self.process = subprocess.Popen(self._command, stdout=log, stderr=log, **self._options)
        eventually(self._is_up)

    def crash(self):
        self.process.send_signal(self._crash_signal)
        self.process.wait()

    @contextmanager
    def down(self):
        self.crash()
        try:
            yield
        finally:
            self.start()

    def frozen(self):
        return frozen(self.process.pid)

    def _is_up(self):
        assert self.process.poll() is None, self._log.read_text()
        with suppress(psycopg.OperationalError, redis.RedisError):
            return self.ping()


class Postgres(_Server):
    def __init__(self, folder):
        binaries, account, port = _binary("initdb").resolve().parent, _account(), free_port()
        if account:
            os.chown(folder, account["user"], account["group"])
        make = [binaries / "initdb", "-D", "data", "-U", "postgres", "-A", "trust", "-E", "UTF8"]
        subprocess.run([*make, "--no-sync"], cwd=folder, check=True, capture_output=True, **account)
        # -F spares the disk: only processes crash here, never the machine.
        serve = [binaries / "postgres", "-D", "data", "-h", "127.0.0.1", "-k", "", "-F"]
        super().__init__(folder, [*serve, "-p", str(port)], signal.SIGQUIT, **account)
        self.url = f"postgresql://postgres@127.0.0.1:{port}/postgres"

    def ping(self):
        return self.query("SELECT 1")

    def query(self, statement, *values):
        with psycopg.connect(self.url, autocommit=True) as connection:
            cursor = connection.execute(statement, values or None)
            return cursor.fetchall() if cursor.description else None


class Redis(_Server):
    def __init__(self, folder):
        port = free_port()
        serve = [_binary("redis-server"), "--bind", "127.0.0.1", "--port", str(port), "--save", ""]
        super().__init__(folder, serve, signal.SIGKILL)
        self.url = f"redis://127.0.0.1:{port}/0"

    def ping(self):
        return self.command("PING")

    def command(self, *words):
        with redis.Redis.from_url(self.url, retry=None) as client:
            return client.execute_command(*words)


@contextmanager
def own(kind):
    # Not under pytest's folder, which another user cannot enter.
    with tempfile.TemporaryDirectory(prefix="gridclear-server-") as folder:
        server = kind(Path(folder))
        try:
            server.start()
            yield server
        finally:
            server.crash()


def _binary(name):
    debian = sorted(map(str, Path("/usr/lib/postgresql").glob("*/bin")), reverse=True)
    found = shutil.which(name, path=os.pathsep.join([os.environ["PATH"], *debian]))
    return Path(found) if found else unavailable(f"No {name} on PATH to start a server with")


def _account():
    """PostgreSQL will not run as root."""
    if os.geteuid() != 0:
        return {}
    for name in ("postgres", "nobody"):
        with suppress(KeyError):
            user = pwd.getpwnam(name)
            return {"user": user.pw_uid, "group": user.pw_gid, "extra_groups": []}
    return unavailable("No user but root to run PostgreSQL as")
