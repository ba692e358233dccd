import json
import socket
from contextlib import closing

import sqlalchemy as sa

from store import keys
from store.database import Database
from tests.support.deployment import Deployment
from tests.support.requests import post, short_search
from tests.support.servers import eventually, own_database
from tests.support.service import bearer
from workers.logs import redacted


def test_logs_are_json_with_ids_and_no_secret_reaches_them_or_a_response(tmp_path):
    with own_database() as plain, socket.socket() as unheard:
        unheard.bind(("127.0.0.1", 0))
        url = sa.make_url(plain)
        url = url.set(password=url.password or "store-secret")
        settings = {
            "GRIDCLEAR_DATABASE_URL": url.render_as_string(hide_password=False),
            "GRIDCLEAR_BROKER_URL": f"redis://:broker-secret@127.0.0.1:{unheard.getsockname()[1]}",
            "GRIDCLEAR_LOG_LEVEL": "debug",
        }
        with (
            closing(Deployment(tmp_path, settings)) as deployment,
            closing(Database(plain)) as store,
        ):
            server, client = deployment.serve(), deployment.client
            key = keys.create(store, "north")
            client.headers.update(bearer(key))
            posted = post(client, short_search(), {"X-Request-Id": "from-the-caller"})
            answers = [posted, client.get("/readyz"), client.get(f"/v1/runs?key={key[:9]}")]
            answers += [client.get(f"/v1/{key}"), client.get("/v1/runs", headers=bearer(key + "0"))]
            with store.transaction() as connection:
                connection.exec_driver_sql("ALTER TABLE run_documents RENAME TO gone")
            answers.append(crashed := client.get(posted.json()["links"]["input"]))
            eventually(lambda: server.events("broker_unavailable"))
            eventually(lambda: len(server.events("request")) > len(answers))

    assert (
        server.events("run_submitted")[0].items()
        >= {"request_id": posted.headers["x-request-id"], "run_id": posted.json()["id"]}.items()
    )
    assert posted.headers["x-request-id"] == "from-the-caller"
    assert (crashed.status_code, crashed.json()["code"]) == (500, "internal")
    assert "run_documents" not in crashed.text
    (trace,) = server.events("request_crashed")
    assert (trace["request_id"], trace["run_id"]) == (
        crashed.headers["x-request-id"],
        posted.json()["id"],
    )

    log = server.log.read_text()
    assert all("time" in json.loads(line) for line in log.splitlines())
    for secret in (key.split("_")[2], f":{url.password}@", "store-secret", "broker-secret"):
        assert secret not in log + "".join(answer.text for answer in answers)


def test_a_password_in_a_librarys_message_is_struck_out():
    line = '{"event": "no redis://:abc@host:1/0 or password=abc", "path": "http://h:1/load@3"}'
    assert redacted(line) == line.replace("abc", "***")
