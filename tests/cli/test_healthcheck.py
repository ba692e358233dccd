import socket

from cli.healthcheck import is_alive


def test_it_fails_when_nothing_answers(monkeypatch):
    with socket.socket() as dead:
        dead.bind(("127.0.0.1", 0))
        monkeypatch.setenv("GRIDCLEAR_PORT", str(dead.getsockname()[1]))
        assert not is_alive()
