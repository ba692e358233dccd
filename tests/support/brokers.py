"""Redis servers of one's own that refuse writes or speak TLS."""

import socket
import subprocess
from contextlib import contextmanager

from tests.support.own_servers import Redis, free_port
from tests.support.servers import eventually


@contextmanager
def replica(server):
    """Demoted, as in a failover. Its primary is a socket of ours that takes no calls."""
    with socket.socket() as primary:
        primary.bind(("127.0.0.1", 0))
        server.command("REPLICAOF", *primary.getsockname())
        try:
            yield
        finally:
            server.command("REPLICAOF", "NO", "ONE")


@contextmanager
def _set(server, name, value, usual):
    server.command("CONFIG", "SET", name, value)
    try:
        yield
    finally:
        server.command("CONFIG", "SET", name, usual)


def out_of_memory(server):
    return _set(server, "maxmemory", 1, 0)


def short_of_replicas(server):
    return _set(server, "min-replicas-to-write", 1, 0)


@contextmanager
def failing_snapshots(server):
    in_the_way = server.folder / "dump.rdb"
    in_the_way.mkdir()
    server.command("BGSAVE")
    eventually(lambda: server.command("INFO")["rdb_last_bgsave_status"] == "err")
    try:
        with _set(server, "save", "3600 1", ""):
            yield
    finally:
        in_the_way.rmdir()


REFUSALS = (replica, out_of_memory, short_of_replicas, failing_snapshots)


class TlsRedis(Redis):
    """Also on `tls_port`, with a certificate that names 127.0.0.1 only and is its own issuer."""

    def __init__(self, folder):
        super().__init__(folder)
        self.tls_port, self.certificate, key = free_port(), folder / "cert.pem", folder / "key.pem"
        make = "openssl req -x509 -nodes -days 2 -newkey ec -pkeyopt ec_paramgen_curve:prime256v1"
        names = ["-subj", "/CN=test", "-addext", "subjectAltName=IP:127.0.0.1"]
        files = ["-keyout", key, "-out", self.certificate]
        subprocess.run([*make.split(), *names, *files], check=True, capture_output=True)
        self._command += ["--tls-port", str(self.tls_port), "--tls-auth-clients", "no"]
        self._command += ["--tls-cert-file", self.certificate, "--tls-key-file", key]
