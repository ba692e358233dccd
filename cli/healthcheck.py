"""The image's health check: `python -m cli.healthcheck` fails unless `serve` answers here."""

from contextlib import closing
from http import HTTPStatus
from http.client import HTTPConnection

from api.settings import ApiSettings


def is_alive() -> bool:
    # Unlike urllib and httpx, http.client knows nothing of http_proxy.
    with closing(HTTPConnection("127.0.0.1", ApiSettings().port, timeout=4)) as connection:
        try:
            connection.request("GET", "/healthz")
            return connection.getresponse().status == HTTPStatus.OK
        except OSError:
            return False


if __name__ == "__main__":
    raise SystemExit(0 if is_alive() else "gridclear: /healthz does not answer")
