"""The client of one service."""

import os
from collections.abc import Iterable, Mapping
from typing import Any, Literal, Self

from gridclear.connection import Connection, one_step
from gridclear.datasets import Dataset, Datasets
from gridclear.inputs import Body
from gridclear.progress import OnProgress
from gridclear.runs import Run
from gridclear.schedules import Schedules
from gridclear.studies import Study
from gridclear.submissions import Submissions


class Client:
    """Without `api_key`, GRIDCLEAR_API_KEY is used if it is set.

    A request that gets no answer, or finds the service busy, is repeated for `retry_seconds`.
    """

    def __init__(
        self,
        url: str = "http://127.0.0.1:8000",
        api_key: str | None = None,
        *,
        retry_seconds: float = 120,
    ) -> None:
        key = os.environ.get("GRIDCLEAR_API_KEY", "").strip() if api_key is None else api_key
        self._connection = connection = Connection(url, key, retry_seconds)
        self.url = connection.url
        self.runs, self.studies = Submissions(connection, Run), Submissions(connection, Study)
        self.datasets, self.schedules = Datasets(connection), Schedules(connection)

    def __repr__(self) -> str:
        return f"<Client of {self.url}>"

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        self._connection.close()

    def run(
        self,
        engine: str,
        input: Mapping[str, Any] | None = None,
        *,
        name: str | None = None,
        description: str | None = None,
        labels: Mapping[str, str] | None = None,
        currency: str | None = None,
        datasets: Mapping[str, str | Dataset] | None = None,
        webhook_url: str | None = None,
        idempotency_key: str | None = None,
        wait: bool = True,
        timeout: float | None = None,
        progress: bool | OnProgress = True,
        **fields: Any,
    ) -> Run:
        """Run an engine, and wait for it unless `wait` is off.

        `fields` are those of the engine's input, and replace any that `input` has. Each may be
        plain data, an array, a DataFrame, a Series, a path, a `File` or a `Dataset`.
        """
        about = {"name": name, "description": description, "labels": labels, "currency": currency}
        rest = {"engine": engine, "datasets": datasets, "webhook_url": webhook_url, **about}
        body = Body.of(rest | {"input": {**(input or {}), **fields}}, text_paths=True)
        run = self.runs.send(body, idempotency_key)
        return run.wait(timeout, progress=progress) if wait else run

    def study(
        self,
        engine: str,
        input: Mapping[str, Any] | None = None,
        *,
        vary: Mapping[str, Iterable[Any]],
        mode: Literal["grid", "zip"] = "grid",
        name: str | None = None,
        description: str | None = None,
        labels: Mapping[str, str] | None = None,
        currency: str | None = None,
        datasets: Mapping[str, str | Dataset] | None = None,
        webhook_url: str | None = None,
        idempotency_key: str | None = None,
        wait: bool = True,
        timeout: float | None = None,
        progress: bool | OnProgress = True,
        **fields: Any,
    ) -> Study:
        """As `run`, once for each point. `vary` is such as {"/generators/Gas/price": [60, 80]}."""
        about = {"name": name, "description": description, "labels": labels, "currency": currency}
        rest = {"engine": engine, "datasets": datasets, "webhook_url": webhook_url, **about}
        swept = {"input": {**(input or {}), **fields}, "vary": vary, "mode": mode}
        study = self.studies.send(Body.of(rest | swept, text_paths=True), idempotency_key)
        return study.wait(timeout, progress=progress) if wait else study

    def engines(self) -> list[dict[str, Any]]:
        """Each engine, with the names of its examples."""
        return list(self._connection.items("/v1/engines"))

    def example(self, engine: str, name: str | None = None) -> dict[str, Any]:
        """A request for `run(**request)`. By default it is the engine's first."""
        path = f"/v1/engines/{one_step(engine)}"
        name = name or self._connection.json("GET", path)["examples"][0]["name"]
        return dict(self._connection.json("GET", f"{path}/examples/{one_step(name)}"))
