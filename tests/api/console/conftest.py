from contextlib import closing

import pytest

from store import schema
from store.database import Database
from tests.support.service import serving


@pytest.fixture(scope="module")
def store(tmp_path_factory):
    with closing(Database(f"sqlite:///{tmp_path_factory.mktemp('console') / 'store.db'}")) as store:
        schema.migrate(store)
        yield store


@pytest.fixture(scope="module")
def service(store):
    with serving(store) as client:
        yield client
