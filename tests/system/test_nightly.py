"""The nightly case of the manual, played by its own commands and then on a controlled clock."""

import csv
import json
from contextlib import closing
from datetime import datetime, timedelta
from zoneinfo import ZoneInfo

import pytest

from store import keys
from store.database import Database
from tests.support.deployment import MODES, deployed
from tests.support.files import load
from tests.support.pages import blocks, run_commands
from tests.support.receiver import Receiver
from workers.schedules import fire_due
from workers.settings import WorkerSettings


def column(path, name):
    with path.open(encoding="utf-8-sig") as table:
        return [float(row[name]) for row in csv.DictReader(table)]


@pytest.mark.parametrize("mode", MODES)
def test_upload_schedule_and_call_back(mode, tmp_path, monkeypatch):
    with (
        Receiver(first=[500, 503]) as receiver,
        deployed(mode, tmp_path, processes=1, GRIDCLEAR_WEBHOOK_HOSTS=receiver.host) as deployment,
        closing(Database(deployment.environment["GRIDCLEAR_DATABASE_URL"])) as database,
    ):
        client = deployment.client
        secret, *commands = blocks("docs/nightly.md")
        run_commands([secret], deployment, tmp_path)
        receiver.secret = (tmp_path / "webhook.secret").read_text().strip()
        # One service has keys, and the other has none.
        key = keys.create(database, "default") if mode == "celery" else ""
        client.headers.update({"Authorization": f"Bearer {key}"} if key else {})
        run_commands(commands, deployment, tmp_path, RECEIVER=receiver.url, KEY=key)

        assert column(tmp_path / "prices.csv", "price") == pytest.approx([40, 80, 80, 40])
        assert column(tmp_path / "dispatch.csv", "on")[1::2] == [0, 1, 1, 0]
        calls = receiver.wait_for(3)
        assert [call.answer for call in calls] == [500, 503, 204]
        assert {(call.id, call.event["type"]) for call in calls} == {(calls[0].id, "run.succeeded")}

        # The next evening, and the night after it.
        client.put("/v1/datasets/load", content=load(400, 500)).raise_for_status()
        schedule = json.loads((tmp_path / "schedule.json").read_text())
        due = datetime.fromisoformat(schedule["next_fire_at"])
        assert due.astimezone(ZoneInfo("Europe/Berlin")).hour == 22
        monkeypatch.setenv("GRIDCLEAR_WEBHOOK_HOSTS", receiver.host)
        fire_due(database, WorkerSettings(), lambda: None, now=due)
        run = receiver.wait_for(4)[-1].event["data"]
        assert run["datasets"] == {"system": "grid@1", "system/loads/City/demand_mw": "load@2"}
        assert (run["status"], run["name"]) == ("succeeded", schedule["name"])

        # An upload is missed.
        fire_due(database, WorkerSettings(), lambda: None, now=due + timedelta(hours=26))
        assert receiver.wait_for(5)[-1].event["type"] == "firing.failed"
        assert len(client.get("/v1/runs").json()["items"]) == 2
