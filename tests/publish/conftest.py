import pytest

from belmarc_ld.publish import guards, releasing


@pytest.fixture
def no_recheck(monkeypatch):
    """Leaves out pySHACL's second opinion, which is most of the time of a small build."""
    monkeypatch.setattr(releasing, "start_recheck", lambda *_: None)
    monkeypatch.setattr("belmarc_ld.publish.validation.start_recheck", lambda *_: None)


@pytest.fixture
def two_are_many(monkeypatch):
    """Lowers the guards' 100 records, which has a test of its own, to 1."""
    monkeypatch.setattr(guards, "MOST_RECORDS", 1)
