import signal

import pytest

from tests.support.deployment import MODES, deployed
from tests.support.receiver import SECRET, Receiver
from tests.support.requests import post, quick_pool
from tests.support.servers import eventually


@pytest.mark.parametrize("mode", MODES)
def test_a_call_is_made_listed_resent_and_handed_back_on_sigterm(mode, tmp_path):
    with Receiver([204, "stall"]) as receiver, Receiver() as other:
        settings = {"GRIDCLEAR_WEBHOOK_HOSTS": receiver.host, "GRIDCLEAR_WEBHOOK_SECRET": SECRET}
        with deployed(mode, tmp_path, processes=1, **settings) as service:
            client = service.client
            refused = post(client, quick_pool(webhook_url=other.url))
            assert refused.status_code == 422
            assert "/webhook_url" in refused.text

            run = post(client, quick_pool(webhook_url=receiver.url)).json()
            [call] = receiver.wait_for(1)
            assert call.event["type"] == "run.succeeded"
            assert client.get(call.event["data"]["links"]["self"]).json()["id"] == run["id"]
            wanted = {"run": run["id"], "status": "delivered"}
            [sent] = eventually(lambda: client.get("/v1/deliveries", params=wanted).json()["items"])
            assert client.get(f"/v1/deliveries/{call.id}").json() == sent
            assert client.get("/v1/deliveries", params={"study": run["id"]}).json()["items"] == []

            assert client.post(sent["links"]["resend"]).json()["status"] == "pending"
            receiver.wait_for(2)
            sender = service.server if mode == "embedded" else service.scheduler
            sender.terminate()
            # Uvicorn raises the signal again once it has shut down.
            assert sender.wait(30) == (-signal.SIGTERM if mode == "embedded" else 0)
            assert "Traceback" not in sender.log.read_text()
            service.serve() if mode == "embedded" else service.start("scheduler")
            assert receiver.wait_for(3, seconds=25)[2] == call
    assert other.calls == []
