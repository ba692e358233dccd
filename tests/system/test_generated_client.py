"""A client generated from openapi.json drives the service, with typed requests and results."""

import importlib
import subprocess

from tests.support.deployment import BIN, clean_environment
from tests.support.files import load
from tests.support.pages import blocks
from tests.support.requests import quick_pool, short_search


def test_runs_datasets_and_errors(client, tmp_path, monkeypatch):
    (tmp_path / "openapi.json").write_bytes(client.get("/openapi.json").content)
    (tmp_path / "client.yml").write_text(blocks("docs/api.md", "yaml")[0] + "post_hooks: []\n")
    generate = "generate --path openapi.json --config client.yml --meta none --fail-on-warning"
    command = [BIN / "openapi-python-client", *generate.split()]
    subprocess.run(command, cwd=tmp_path, env=clean_environment(), check=True)
    monkeypatch.syspath_prepend(tmp_path)

    def module(name):
        return importlib.import_module(f"gridclear_client.{name}")

    models = module("models")
    with module("client").Client(str(client.base_url), httpx_args={"trust_env": False}) as typed:

        def call(operation, *arguments, **named):
            return module(f"api.{operation}").sync(*arguments, client=typed, **named)

        fleet = [models.PoolGenerator(name="Coal", capacity_mw=100, price=30)]
        given = models.PoolInput(generators=fleet, demand_mw=[50])
        quick = call("runs.create_run", body=models.PoolRequest(engine="pool", input_=given))
        assert isinstance(quick.result, models.PoolResult)
        assert quick.result.designs[0].total_revenue == 1500

        queued = call("runs.create_run", body=models.BilateralRequest.from_dict(short_search()))
        assert call("runs.get_run", queued.id, prefer="wait=300").status == "succeeded"
        assert isinstance(call("runs.get_result", queued.id), models.BilateralResult)
        assert call("runs.list_runs", limit=1).items[0].id == queued.id

        file = module("types").File(payload=load(150, 150))
        assert call("datasets.put_dataset", "generated", body=file).rows == 2

        wrong = quick_pool()
        wrong["input"]["demand_mw"] = [-1]
        refusal = call("runs.create_run", body=models.PoolRequest.from_dict(wrong))
        assert refusal.errors[0].pointer == "/input/demand_mw/0"
