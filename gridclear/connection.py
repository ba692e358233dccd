"""Requests to one service, sent again for as long as that is safe and may help."""

import os
import time
import uuid
from collections.abc import Callable, Iterator, Mapping
from pathlib import Path
from typing import Any, TypeVar
from urllib.parse import quote

import httpx

from gridclear.errors import (
    ApiError,
    Fault,
    GridclearError,
    InvalidInputError,
    NotFoundError,
    UnavailableError,
)

T = TypeVar("T")

# A service that has answered once is given time to restart. One that never has is not.
_FIRST_PATIENCE_SECONDS = 2
_PASSING = (429, 502, 503, 504)
_LOOPBACK = ("localhost", "127.0.0.1", "::1")


class Connection:
    def __init__(self, url: str, api_key: str | None, retry_seconds: float) -> None:
        if not url.startswith(("http://", "https://")):
            raise ValueError(f"Give the service's URL, such as http://127.0.0.1:8000, not {url!r}")
        self.url, self._retry_seconds, self._has_answered = url.rstrip("/"), retry_seconds, False
        self._http = httpx.Client(
            base_url=url,
            headers={"Authorization": f"Bearer {api_key.strip()}"} if api_key else {},
            timeout=httpx.Timeout(300, connect=10),
            # No proxy could reach this machine's own service.
            trust_env=not (httpx.URL(url).host in _LOOPBACK and url.startswith("http://")),
        )

    def close(self) -> None:
        self._http.close()

    def json(self, method: str, path: str, **sent: Any) -> Any:
        return self._send(method, path, _json, **sent)

    def content(self, path: str) -> bytes:
        return self._send("GET", path, httpx.Response.read)

    def create(self, path: str, idempotency_key: str | None, **sent: Any) -> Any:
        """A POST that makes one thing, however many of its answers are lost."""
        key = idempotency_key or str(uuid.uuid4())
        try:
            return self.json("POST", path, headers={"Idempotency-Key": key}, **sent)
        except UnavailableError as error:
            error.idempotency_key = key
            raise

    def delete(self, path: str) -> None:
        self._send("DELETE", path, httpx.Response.read)

    def items(self, path: str, filters: Mapping[str, Any] | None = None) -> Iterator[Any]:
        """Every item of a list, a page at a time."""
        query = {name: value for name, value in (filters or {}).items() if value is not None}
        while True:
            page = self.json("GET", path, params=query)
            yield from page["items"]
            if not page.get("next_cursor"):
                return
            query["cursor"] = page["next_cursor"]

    def download(self, path: str, to: Path) -> Path:
        """Whoever picks up the file never finds half of it."""
        draft = to.with_name(f".{to.name}.{os.getpid()}")

        def write(response: httpx.Response) -> None:
            with draft.open("wb") as file:
                file.writelines(response.iter_bytes())

        try:
            self._send("GET", path, write)
            return draft.replace(to)
        finally:
            draft.unlink(missing_ok=True)

    def _send(self, method: str, path: str, read: Callable[[httpx.Response], T], **sent: Any) -> T:
        if self._http.is_closed:
            raise GridclearError("The client is closed: read what you need inside its `with` block")
        first_failure, pause, may_be_done = None, 0.25, False
        while True:
            asked_pause = 0.0
            try:
                with self._http.stream(method, path, **sent) as response:
                    self._has_answered = True
                    # What the lost attempt removed cannot be found again.
                    is_gone = may_be_done and (method, response.status_code) == ("DELETE", 404)
                    if response.is_success or is_gone:
                        return read(response)
                    refusal = _refusal(response)
                if response.status_code not in _PASSING:
                    raise refusal
                cause, asked_pause = str(refusal), _retry_after(response)
                may_be_done |= refusal.code == "unexpected_answer"
            except httpx.TransportError as error:
                cause = str(error) or type(error).__name__
                connected = not isinstance(error, httpx.ConnectError | httpx.ConnectTimeout)
                may_be_done |= connected
                self._has_answered |= connected
            first_failure = first_failure or time.monotonic()
            if (left := first_failure + self._patience_seconds - time.monotonic()) <= 0:
                raise UnavailableError(f"The service is unavailable ({method} {path}): {cause}")
            time.sleep(min(max(pause, asked_pause), left))
            pause = min(2 * pause, 5)

    @property
    def _patience_seconds(self) -> float:
        most = self._retry_seconds
        return most if self._has_answered else min(most, _FIRST_PATIENCE_SECONDS)


def _json(response: httpx.Response) -> Any:
    if "json" not in response.headers.get("content-type", ""):
        raise _unexpected(response)
    response.read()
    return response.json()


def _refusal(response: httpx.Response) -> ApiError:
    if "problem+json" not in response.headers.get("content-type", ""):
        return _unexpected(response)
    problem = _json(response)
    faults = [Fault(each["pointer"], each["message"]) for each in problem.get("errors", ())]
    kind = (
        InvalidInputError if faults else NotFoundError if response.status_code == 404 else ApiError
    )
    return kind(response.status_code, problem.get("code", ""), problem.get("detail", ""), faults)


def _unexpected(response: httpx.Response) -> ApiError:
    moved = response.headers.get("location") if response.is_redirect else None
    detail = f"it redirects to {moved}" if moved else "is this Gridclear?"
    return ApiError(response.status_code, "unexpected_answer", detail)


def _retry_after(response: httpx.Response) -> float:
    seconds = response.headers.get("retry-after", "")
    return float(seconds) if seconds.isdecimal() else 0


def one_step(name: str) -> str:
    """A name or an id in a path, where it must lead to nothing else."""
    if not name.strip("."):
        raise ValueError(f"Give a name or an id, not {name!r}")
    return quote(name, safe="@")
