from datetime import timedelta

import sqlalchemy as sa

from store import keys, sessions, tables
from store.records import now

HOUR = timedelta(hours=1)


def test_a_session_ends_with_its_time_its_key_or_a_sign_out(database, monkeypatch):
    lasting, expiring = (keys.find(database, keys.create(database, "north")) for _ in range(2))
    with database.transaction() as connection:
        expiry = tables.api_keys.update().filter_by(id=expiring.id)
        connection.execute(expiry.values(expires_at=now() + HOUR))
    short, long, left = (sessions.start(database, lasting, hours * HOUR) for hours in (1, 9, 9))
    outlived = sessions.start(database, expiring, 9 * HOUR)
    tokens = [short, long, left, outlived]

    def alive():
        return [token for token in tokens if sessions.key_of(database, token)]

    assert alive() == tokens
    sessions.end(database, left)
    assert alive() == [short, long, outlived]
    monkeypatch.setattr(sessions, "now", lambda: now() + 2 * HOUR)
    assert alive() == [long]

    sessions.start(database, lasting, HOUR)
    with database.connect() as connection:
        kept = connection.execute(sa.select(tables.sessions)).all()
    assert len(kept) == 3
    assert long not in str(kept)
    keys.revoke(database, lasting.id)
    assert alive() == []
