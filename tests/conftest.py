import gc
from contextlib import closing, nullcontext

import pytest
import structlog
from hypothesis import HealthCheck, settings

from store import schema
from store.database import Database
from tests.support.servers import own_database
from tests.support.service import serving
from workers import process
from workers.exports import builder

settings.register_profile(
    "seeded", derandomize=True, deadline=None, database=None, suppress_health_check=HealthCheck
)
settings.load_profile("seeded")

# Into pytest's captured log, and out of the standard output that command-line tests read.
structlog.configure(
    processors=[structlog.processors.format_exc_info, structlog.processors.KeyValueRenderer()],
    logger_factory=structlog.stdlib.LoggerFactory(),
)

# The dozens of services inside this process fork their compute processes as they do their builders,
# which saves seconds of imports each time. A service that a test starts as a command spawns them.
process._CONTEXT = builder._context()


def pytest_collection_finish():
    # Thousands of collected tests and their data would otherwise be searched for garbage each time.
    gc.freeze()


@pytest.fixture(params=["sqlite", "postgresql"])
def database_url(request, tmp_path):
    """An empty store, on each database in turn."""
    sqlite = nullcontext(f"sqlite:///{tmp_path / 'store.db'}")
    with sqlite if request.param == "sqlite" else own_database() as url:
        yield url


@pytest.fixture
def database(database_url):
    with closing(Database(database_url)) as database:
        schema.migrate(database)
        yield database


@pytest.fixture(scope="session")
def client(tmp_path_factory):
    """A client of an embedded service in this process, which tests share."""
    database = Database(f"sqlite:///{tmp_path_factory.mktemp('service') / 'store.db'}")
    schema.migrate(database)
    with serving(database) as client:
        yield client
