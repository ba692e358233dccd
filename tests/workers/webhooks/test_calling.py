"""Calls over HTTPS, to a receiver with a certificate made for the occasion."""

import shutil
import ssl
import subprocess

import certifi
import pytest

from store.outbox import Attempt, Call
from tests.support.receiver import SECRET, Receiver
from tests.support.servers import unavailable
from workers.webhooks.calling import attempt
from workers.webhooks.settings import WebhookSettings


@pytest.fixture
def folder(tmp_path, monkeypatch):
    """Two authorities, of which `public` stands for those that everyone trusts."""
    for name in ("public", "company"):
        certify(tmp_path, name, "-addext keyUsage=critical,keyCertSign")
    monkeypatch.setattr(certifi, "where", lambda: str(tmp_path / "public.pem"))
    monkeypatch.setenv("SSL_CERT_FILE", str(tmp_path / "company.pem"))
    monkeypatch.delenv("SSL_CERT_DIR", raising=False)
    return tmp_path


def openssl(folder, line):
    binary = shutil.which("openssl") or unavailable("No openssl on PATH: install it")
    subprocess.run([binary, *line.split()], cwd=folder, check=True, capture_output=True)


def certify(folder, name, rest):
    key = f"-newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -keyout {name}.key"
    openssl(folder, f"req -x509 {key} -subj /CN={name} -out {name}.pem {rest}")


def call(folder, authority, name="IP:127.0.0.1"):
    """How the call went, and what the receiver verified."""
    signer = f"-CA {authority}.pem -CAkey {authority}.key" if authority else ""
    names = f"-addext subjectAltName={name} -addext basicConstraints=CA:FALSE"
    certify(folder, "receiver", f"{names} {signer}")
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    context.load_cert_chain(folder / "receiver.pem", folder / "receiver.key")
    receiver = Receiver()
    receiver.socket = context.wrap_socket(receiver.socket, server_side=True)
    with receiver:
        outcome = send(f"https://{receiver.host}/hook", receiver)
    return outcome, [received.event for received in receiver.calls]


def send(url, receiver):
    owed = Call("id", "default", url, '{"a": 1}', "token")
    settings = WebhookSettings(webhook_hosts=receiver.host, webhook_timeout_seconds=60)
    return attempt(owed, SECRET, settings)


@pytest.mark.parametrize("authority", ["company", "public"])
@pytest.mark.parametrize("variable", ["SSL_CERT_FILE", "SSL_CERT_DIR"])
def test_an_own_authority_is_trusted_with_the_public_ones(folder, monkeypatch, authority, variable):
    if variable == "SSL_CERT_DIR":
        (folder / "own").mkdir()
        shutil.copy(folder / "company.pem", folder / "own")
        openssl(folder, "rehash own")
        monkeypatch.delenv("SSL_CERT_FILE")
        monkeypatch.setenv(variable, str(folder / "own"))
    assert call(folder, authority) == (Attempt(204), [{"a": 1}])


@pytest.mark.parametrize(
    ("authority", "name", "cause"),
    [
        (None, "IP:127.0.0.1", "self-signed certificate"),
        ("stranger", "IP:127.0.0.1", "unable to get local issuer"),
        ("company", "DNS:erp.example", "not valid for '127.0.0.1'"),
    ],
)
def test_nothing_is_sent_to_a_receiver_with_a_wrong_certificate(folder, authority, name, cause):
    certify(folder, "stranger", "")
    outcome, received = call(folder, authority, name)
    assert cause in outcome.error
    assert received == []


@pytest.mark.parametrize("file", ["absent.pem", "company.key"])
def test_an_unreadable_authority_is_named_and_stops_only_https(folder, monkeypatch, file):
    monkeypatch.setenv("SSL_CERT_FILE", str(folder / file))
    assert "SSL_CERT_FILE" in call(folder, "company")[0].error
    with Receiver() as plain:
        assert send(plain.url, plain) == Attempt(204)
