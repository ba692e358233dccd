from concurrent.futures import ThreadPoolExecutor

from store import datasets

FACTS = {"kind": "series", "rows": 1, "size_bytes": 1, "sha256": "", "options": {}, "warnings": []}


def test_uploads_at_once_each_get_a_version_of_their_own(database):
    def upload(number):
        return datasets.add_version(database, "default", "load", bytes([number]), FACTS).version

    with ThreadPoolExecutor(8) as pool:
        versions = list(pool.map(upload, range(16)))
    assert sorted(versions) == list(range(1, 17))
    for number, version in enumerate(versions):
        assert datasets.get_with_content(database, "default", "load", version)[1] == bytes([number])
    assert datasets.search(database, "other", None, 10, None) == ([], None)
