import pytest

import gridclear


@pytest.fixture(scope="module")
def api(client):
    with gridclear.Client(str(client.base_url), api_key="") as api:
        yield api
