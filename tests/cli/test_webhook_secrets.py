from datetime import timedelta

import pytest
from typer.testing import CliRunner

from cli.main import app
from store import audit, runs, signing
from store.records import now
from tests.support.receiver import SECRET, Receiver
from tests.support.stored import queued_run
from workers.settings import WorkerSettings
from workers.webhooks.sender import Sender


@pytest.fixture
def webhooks(database, database_url):
    def invoke(line, **settings):
        environment = {"GRIDCLEAR_DATABASE_URL": database_url, **settings}
        return CliRunner().invoke(app, f"webhooks {line}", env=environment)

    return invoke


def accepted_by(database, secrets, **settings):
    """Whether a receiver that knows only this secret accepts a call, for each."""
    verdicts = []
    for secret in secrets:
        with Receiver(secret=secret) as receiver:
            runs.cancel(database, "default", queued_run(database, webhook_url=receiver.url))
            sender = Sender(database, WorkerSettings(webhook_hosts=receiver.host, **settings))
            sender.dispatch()
            assert sender.wait(30)
        verdicts.append(receiver.calls[0].event is not None)
    return verdicts


def test_both_secrets_sign_until_the_overlap_ends(webhooks, database, monkeypatch):
    other = signing.secret(database, "north")
    old, new = (webhooks(line).stdout.strip() for line in ("secret", "rotate --overlap-hours 2"))
    assert webhooks("secret").stdout.strip() == new != old
    assert signing.in_use(database, "north") == [other]
    monkeypatch.setattr(signing, "now", lambda: now() + timedelta(hours=1.9))
    assert accepted_by(database, [new, old, other]) == [True, True, False]
    monkeypatch.setattr(signing, "now", lambda: now() + timedelta(hours=2))
    assert accepted_by(database, [new, old]) == [True, False]


def test_only_no_overlap_cuts_an_overlap_short(webhooks, database):
    first, second = (webhooks(line).stdout.strip() for line in ("secret", "rotate"))
    for refused, cause in [
        (webhooks("rotate"), "--overlap-hours 0"),
        (webhooks("rotate --overlap-hours nan"), "--overlap-hours"),
        (webhooks("rotate --workspace misspelt"), "no secret yet"),
        (webhooks("rotate", GRIDCLEAR_WEBHOOK_SECRET=SECRET), "PREVIOUS_SECRET"),
    ]:
        assert (refused.exit_code, refused.stdout) == (2, "")
        assert cause in refused.stderr
    third = webhooks("rotate --overlap-hours 0").stdout.strip()
    events, _ = audit.search(database, "default", 9)
    assert [(e.action, e.subject) for e in events] == [("webhook_secret.rotated", "default")] * 2
    assert accepted_by(database, [third, second, first]) == [True, False, False]


def test_a_secret_in_the_settings_overlaps_by_a_second_setting(database):
    old = signing.secret(database, "default")
    assert accepted_by(database, [SECRET, old], webhook_secret=SECRET) == [True, False]
    both = {"webhook_secret": SECRET, "webhook_previous_secret": old}
    assert accepted_by(database, [SECRET, old], **both) == [True, True]
