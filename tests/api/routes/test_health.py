from tests.support.service import serving


def test_readiness_tells_the_schema_from_the_store(database):
    with serving(database) as client:
        ready = {"status": "ok", "store": "ok", "schema": "ok", "broker": "not_used"}
        assert client.get("/readyz").json() == ready
        with database.transaction() as connection:
            connection.exec_driver_sql("UPDATE alembic_version SET version_num = '9999'")
        response = client.get("/readyz")
        assert response.status_code == 503
        assert response.json().items() >= {"store": "ok", "schema": "newer"}.items()
        assert client.get("/healthz").status_code == 200
