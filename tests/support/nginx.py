"""An nginx of one's own on loopback, with a certificate made for the occasion."""

import os
import shutil
import socket
import ssl
import subprocess
from contextlib import contextmanager, suppress

from tests.support.servers import eventually, unavailable

_TEMPORARY = ("client_body", "proxy", "fastcgi", "uwsgi", "scgi")


def certificate(folder):
    """Writes cert.pem and key.pem, and gives a client's context that trusts them."""
    make = "req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -subj /CN=test"
    files = "-addext subjectAltName=IP:127.0.0.1 -out cert.pem -keyout key.pem"
    command = [_binary("openssl"), *make.split(), *files.split()]
    subprocess.run(command, cwd=folder, check=True, capture_output=True)
    return ssl.create_default_context(cafile=folder / "cert.pem")


@contextmanager
def nginx(folder, http, port):
    """`http` is the inside of that block, and listens on `port` among others."""
    paths = "".join(f"{kind}_temp_path {kind};" for kind in _TEMPORARY)
    (folder / "nginx.conf").write_text(
        "daemon off; master_process off; pid nginx.pid; error_log stderr warn; events {}\n"
        + ("user root;\n" if os.geteuid() == 0 else "")
        + f"http {{ access_log off; {paths}\n{http}\n}}"
    )
    log = folder / "nginx.log"
    with log.open("wb") as output:
        command = [_binary("nginx"), "-p", folder, "-c", "nginx.conf"]
        process = subprocess.Popen(command, stdout=output, stderr=output)

    def is_up():
        assert process.poll() is None, log.read_text()
        with suppress(OSError), socket.create_connection(("127.0.0.1", port)):
            return True

    try:
        eventually(is_up)
        yield log
    finally:
        process.kill()
        process.wait()


def _binary(name):
    found = shutil.which(name, path=os.pathsep.join([os.environ["PATH"], "/usr/sbin"]))
    return found or unavailable(f"No {name} on PATH: install the `{name}` package")
