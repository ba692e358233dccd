import socket
from concurrent.futures import ThreadPoolExecutor
from datetime import timedelta
from itertools import pairwise

import pytest

from store import deliveries, outbox, runs
from store.errors import NotFoundError
from store.outbox import Attempt, Call
from store.records import now
from tests.support.receiver import PRIVATE_TEXT, SECRET, Receiver
from tests.support.stored import queued_run
from workers.settings import WorkerSettings
from workers.webhooks.calling import attempt
from workers.webhooks.sender import THREADS_PER_RECEIVER, Sender


def allowing(*receivers, **changes):
    hosts = ",".join(receiver.host for receiver in receivers)
    return WorkerSettings(**{"webhook_hosts": hosts, "webhook_secret": SECRET, **changes})


def owe(database, receiver, workspace="default"):
    run_id = queued_run(database, workspace=workspace, webhook_url=receiver.url)
    runs.cancel(database, workspace, run_id)
    [delivery], _ = deliveries.search(database, workspace, 2, run_id=run_id)
    return delivery


def send(database, settings, moment=None):
    sender = Sender(database, settings, lambda: moment or now())
    sender.dispatch()
    assert sender.wait(30)


def call(receiver, settings):
    return attempt(Call("id", "default", receiver.url, '{"a": "é"}', "token"), SECRET, settings)


def test_a_call_is_retried_for_a_day_under_one_id_and_can_be_sent_again(database):
    with Receiver([500] * 33) as receiver:
        delivery, settings, moments = owe(database, receiver), allowing(receiver), []
        while due := delivery.next_attempt_at:
            send(database, settings, due - timedelta(milliseconds=1))
            assert len(receiver.calls) == len(moments)
            send(database, settings, due)
            moments.append(due)
            delivery = deliveries.get(database, "default", delivery.id)
        waits = [(later - earlier).total_seconds() for earlier, later in pairwise(moments)]
        assert (waits[:3], max(waits), sum(waits)) == ([1, 3, 9], 3600, 86_400)
        assert (delivery.status, delivery.attempts, delivery.last_status) == ("failed", 33, 500)

        deliveries.resend(database, "default", delivery.id)
        send(database, settings)
    delivery = deliveries.get(database, "default", delivery.id)
    assert (delivery.status, delivery.attempts, delivery.last_error) == ("delivered", 34, None)
    assert {received.id for received in receiver.calls} == {delivery.id}
    assert receiver.calls[0].event == receiver.calls[-1].event
    assert receiver.calls[0].event["type"] == "run.cancelled"


def test_a_clock_stepped_forward_and_back_neither_ends_nor_stalls_retries(database):
    with Receiver([500, 500]) as receiver:
        delivery, settings = owe(database, receiver), allowing(receiver)
        for moment in (now(), now() + timedelta(days=30), now()):
            send(database, settings, moment)
    assert [received.answer for received in receiver.calls] == [500, 500, 204]
    assert deliveries.get(database, "default", delivery.id).status == "delivered"


def test_two_senders_make_each_call_once(database):
    with Receiver() as receiver, ThreadPoolExecutor() as pool:
        owed = [owe(database, receiver).id for _ in range(20)]
        list(pool.map(send, [database] * 2, [allowing(receiver)] * 2))
    assert sorted(received.id for received in receiver.calls) == sorted(owed)


@pytest.mark.parametrize("left_seconds", [-1, 30 * 86_400], ids=["lapsed", "clock set back"])
def test_a_call_whose_sender_died_is_taken_over(database, left_seconds):
    with Receiver() as receiver:
        delivery = owe(database, receiver)
        lapsed = outbox.claim(database, receiver.host, now(), left_seconds)
        send(database, allowing(receiver))
    outbox.record(database, lapsed, Attempt(error="too late"), now())
    delivery = deliveries.get(database, "default", delivery.id)
    assert (delivery.status, delivery.last_error) == ("delivered", None)


def test_a_slow_receiver_holds_up_no_other_and_its_calls_are_handed_back(database):
    with Receiver(["stall"] * 9) as slow, Receiver() as quick:
        for receiver in [slow] * 9 + [quick]:
            owe(database, receiver)
        sender = Sender(database, allowing(slow, quick, webhook_timeout_seconds=60))
        sender.dispatch()
        quick.wait_for(1)
        assert len(slow.wait_for(THREADS_PER_RECEIVER)) == THREADS_PER_RECEIVER
        sender.close()
        assert outbox.due_by_receiver(database, now()) == {slow.host: 9}
    assert sender.wait(30)


def test_each_workspace_has_its_own_secret_and_deliveries(database):
    with Receiver(secret=outbox.secret(database, "north")) as receiver:
        north, south = owe(database, receiver, "north"), owe(database, receiver, "south")
        send(database, allowing(receiver, webhook_secret=None))
    assert {c.id: c.answer for c in receiver.calls} == {north.id: 204, south.id: 401}
    for action in (deliveries.get, deliveries.resend):
        with pytest.raises(NotFoundError):
            action(database, "south", north.id)
    assert [d.status for d in deliveries.search(database, "north", 9)[0]] == ["delivered"]


@pytest.mark.parametrize(
    ("answer", "error"),
    [("stall", "within 0.3 s"), ("drip", "within 0.3 s"), ("garble", "HTTP"), (503, "503")],
)
def test_a_bad_answer_is_explained_and_not_quoted(answer, error):
    with Receiver([answer]) as receiver:
        seconds = 0.3 if "within" in error else 30
        outcome = call(receiver, allowing(receiver, webhook_timeout_seconds=seconds))
    assert error in outcome.error
    assert PRIVATE_TEXT not in outcome.error


def test_the_body_of_the_answer_is_not_read():
    with Receiver(["endless"]) as receiver:
        assert call(receiver, allowing(receiver)) == Attempt(200)


def test_nothing_reaches_another_host_directly_by_redirect_or_as_a_proxy(monkeypatch):
    with Receiver() as other, Receiver([307], location=other.url) as receiver:
        for name in ("http_proxy", "HTTP_PROXY", "all_proxy"):
            monkeypatch.setenv(name, f"http://{other.host}")
        for name in ("no_proxy", "NO_PROXY"):
            monkeypatch.delenv(name, raising=False)
        assert "GRIDCLEAR_WEBHOOK_HOSTS" in call(other, allowing(receiver)).error
        assert "redirects are not followed" in call(receiver, allowing(receiver)).error
    assert (len(receiver.calls), other.calls) == (1, [])


def test_a_receiver_that_is_down_is_explained():
    with socket.socket() as not_listening:
        not_listening.bind(("127.0.0.1", 0))
        host = f"127.0.0.1:{not_listening.getsockname()[1]}"
        owed = Call("id", "default", f"http://{host}", "{}", "token")
        outcome = attempt(owed, SECRET, WorkerSettings(webhook_hosts=host))
    assert outcome == Attempt(error="Could not connect: Connection refused")
