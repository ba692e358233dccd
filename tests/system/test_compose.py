"""The compose file's own commands and settings, on this machine's PostgreSQL and Redis."""

import json
import re
import socket
import subprocess
from contextlib import closing
from pathlib import Path

import yaml

from tests.support.deployment import Deployment
from tests.support.requests import result_of, short_search
from tests.support.servers import cluster_environment

ROOT = Path(__file__).parents[2]
COMPOSE = (ROOT / "docker-compose.yml").read_text()
SERVICES = yaml.safe_load(COMPOSE)["services"]
DOCKERFILE = (ROOT / "Dockerfile").read_text()


def test_its_commands_make_a_working_cluster(tmp_path):
    with cluster_environment() as local, closing(Deployment(tmp_path, {})) as deployment:

        def start(name, *command):
            # Variables take their defaults, and the servers' addresses become this machine's.
            settings = {
                key: re.sub(r"\$\{\w+:(?:-(.*)|\?.*)\}", r"\1", value)
                for key, value in SERVICES[name]["environment"].items()
            }
            assert {"GRIDCLEAR_DATABASE_URL", "GRIDCLEAR_BROKER_URL"} <= settings.keys()
            settings |= {**local, "GRIDCLEAR_HOST": "127.0.0.1", "GRIDCLEAR_PORT": "0"}
            return deployment.launch(command or SERVICES[name]["command"], **settings)

        assert start("migrate").wait() == 0
        first_key = start("api", *re.search(r"run --rm api (.*)", COMPOSE)[1].split())
        assert first_key.wait() == 0
        deployment.client.headers["Authorization"] = f"Bearer {first_key.log.read_text().strip()}"
        api, worker, scheduler = map(start, ["api", "worker", "scheduler"])
        deployment.connect_to(api)
        ready = deployment.client.get("/readyz").json()
        assert ready == {"status": "ok", "store": "ok", "schema": "ok", "broker": "ok"}
        assert result_of(deployment.client, short_search())["total_profit"] > 0

        health_check = json.loads(re.search(r"HEALTHCHECK .*? CMD (.*)", DOCKERFILE)[1])
        port = {"GRIDCLEAR_PORT": str(deployment.client.base_url.port)}
        with socket.socket() as dead:
            dead.bind(("127.0.0.1", 0))
            proxy = {"http_proxy": f"http://127.0.0.1:{dead.getsockname()[1]}", "no_proxy": ""}
            subprocess.run(health_check, env=deployment.environment | port | proxy, check=True)

        scheduler.await_event("scheduler_ready")
        for process in (api, worker, scheduler):
            process.terminate()
        for process in (api, worker, scheduler):
            assert process.wait(60) in (0, -15)
            assert "Traceback" not in process.log.read_text()


def test_it_holds_no_password_and_keeps_its_data():
    for service in SERVICES.values():
        for key, value in service.get("environment", {}).items():
            assert (
                value.startswith("${") if "PASSWORD" in key else not re.search(r"//.*:.*@", value)
            )
    assert SERVICES["postgres"]["volumes"]
    assert SERVICES["redis"]["volumes"]


def test_dot_env_reaches_each_of_our_containers_and_cannot_move_the_published_port():
    ours = [service for service in SERVICES.values() if "build" in service]
    assert len(ours) == 4
    assert all(service["env_file"] == [{"path": ".env", "required": False}] for service in ours)
    api = SERVICES["api"]
    assert api["ports"][0].endswith(f":{api['environment']['GRIDCLEAR_PORT']}")


def test_the_upgrade_steps_build_the_new_image():
    manual = (ROOT / "docs/operations.md").read_text()
    steps = manual.partition("## Upgrading")[2].partition("\n## ")[0]
    assert re.search(r"docker compose up .*--build", steps)
