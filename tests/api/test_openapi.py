import re

from engines.catalog import ENGINES


def test_every_engine_has_a_typed_request_and_result(client):
    response = client.get("/openapi.json")
    document = response.json()
    schemas = document["components"]["schemas"]
    assert set(re.findall(r'"#/components/schemas/([^"]+)"', response.text)) <= schemas.keys()
    assert schemas["RunRequest"]["discriminator"]["mapping"].keys() == ENGINES.keys()
    result = document["paths"]["/v1/runs/{id}/result"]["get"]["responses"]["200"]
    mapping = result["content"]["application/json"]["schema"]["discriminator"]["mapping"]
    assert mapping.keys() == ENGINES.keys()
    # Two models of one name would be told apart by their module paths.
    assert [name for name in schemas if "__" in name] == []


def test_the_documentation_needs_no_internet(client):
    assets = re.findall(r'(?:src|href)="([^"]+)"', client.get("/docs").text)
    assert len(assets) >= 2
    for asset in assets:
        assert asset.startswith("/")
        assert client.get(asset).status_code == 200
