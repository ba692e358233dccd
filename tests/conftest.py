import gc
from contextlib import closing, nullcontext

import pytest
import structlog
from hypothesis import HealthCheck, settings

from store import schema
from store.database import Database
from tests.support.deployment import MODES, deployed
from tests.support.servers import own_database
from tests.support.service import serving

settings.register_profile(
    "seeded", derandomize=True, deadline=None, database=None, suppress_health_check=HealthCheck
)
settings.load_profile("seeded")

# Into pytest's captured log, and out of the standard output that command-line tests read.
structlog.configure(
    processors=[structlog.processors.format_exc_info, structlog.processors.KeyValueRenderer()],
    logger_factory=structlog.stdlib.LoggerFactory(),
)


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


@pytest.fixture(
    scope="session",
    params=[pytest.param(mode, marks=pytest.mark.xdist_group(mode)) for mode in MODES],
)
def deployment(request, tmp_path_factory):
    """Real processes in each mode, which tests share and must leave running."""
    with deployed(request.param, tmp_path_factory.mktemp(request.param)) as deployment:
        yield deployment
