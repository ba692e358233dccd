from contextlib import closing

import psutil
import pytest
from pydantic import ValidationError

from store import schema
from store.database import Database
from tests.support.brokers import REFUSALS, TlsRedis
from tests.support.own_servers import Redis, own
from workers.broker import Broker
from workers.broker.tls import verifying
from workers.settings import WorkerSettings


@pytest.fixture(scope="module")
def server():
    with own(TlsRedis) as server:
        yield server


@pytest.fixture
def state_of(database):
    def state_of(url):
        with closing(Broker(database, WorkerSettings(broker_url=url))) as broker:
            return broker.broker_state()

    return state_of


@pytest.fixture(scope="module")
def database(tmp_path_factory):
    with closing(Database(f"sqlite:///{tmp_path_factory.mktemp('store') / 'store.db'}")) as made:
        schema.migrate(made)
        yield made


@pytest.mark.parametrize("refusing", REFUSALS)
def test_a_redis_that_refuses_writes_is_read_only(server, state_of, refusing):
    files = psutil.Process().num_fds
    assert state_of(server.url) == "ok"
    with refusing(server):
        before = files()
        assert {state_of(server.url) for _ in range(5)} == {"read_only"}
        assert files() <= before
    assert state_of(server.url) == "ok"


def test_a_redis_that_cannot_be_used_at_all_is_down(state_of):
    with own(Redis) as server:
        assert state_of(server.url.removesuffix("0") + "99") == "down"
        server.command("CONFIG", "SET", "requirepass", "secret")
        assert state_of(server.url) == "down"
        assert state_of(server.url.replace("//", "//:secret@")) == "ok"


@pytest.mark.parametrize(
    ("host", "options", "state"),
    [
        ("127.0.0.1", "", "down"),
        ("127.0.0.1", "?ssl_ca_certs={ca}", "ok"),
        ("localhost", "?ssl_ca_certs={ca}", "down"),
        ("localhost", "?ssl_ca_certs={ca}&ssl_check_hostname=false", "ok"),
        ("localhost", "?ssl_check_hostname=false", "down"),
        ("localhost", "?ssl_cert_reqs=none", "ok"),
        ("localhost", "?ssl_cert_reqs=CERT_NONE", "ok"),
        ("127.0.0.1", "?ssl_cert_reqs=", "down"),
    ],
)
def test_tls_checks_the_issuer_and_the_name_unless_told(server, state_of, host, options, state):
    url = f"rediss://{host}:{server.tls_port}/0{options.format(ca=server.certificate)}"
    assert state_of(url) == state


def test_a_server_to_fall_back_on_is_checked_too():
    checks = "ssl_cert_reqs=required&ssl_check_hostname=true"
    assert verifying("rediss://a/0;rediss://b/0") == f"rediss://a/0?{checks};rediss://b/0?{checks}"


@pytest.mark.parametrize(
    ("option", "advice"),
    [
        ("ssl_cert_reqs=yes", "required, optional or none"),
        ("ssl_ca_certs=/missing/ca.pem", "/missing/ca.pem, which cannot be read"),
    ],
)
def test_a_slip_in_the_tls_options_is_named(option, advice):
    with pytest.raises(ValidationError, match=advice) as refusal:
        WorkerSettings(broker_url=f"rediss://:hunter2@127.0.0.1/0?{option}")
    assert "hunter2" not in str(refusal.value)
