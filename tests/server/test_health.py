"""`health` tells a monitor which part of the release is damaged."""

from belmarc_ld.store.site import Site
from tests.pages.visiting import publish, record


def test_health_fails_and_names_a_missing_part(tmp_path):
    client = publish(tmp_path, record("a", "250 ##$aЛЯСЫ")).client
    assert client.get("/health").json["status"] == "ok"
    (Site(tmp_path / "site").current().store_path / "CURRENT").unlink()
    answer = client.get("/health")
    assert (answer.status_code, answer.json["status"]) == (503, "damaged")
    assert answer.json["parts"] == {"graph/000001/CURRENT": "is missing"}
    assert answer.cache_control.no_store
