import pytest

from belmarc_ld.publish import apply, guards, validation


@pytest.fixture
def no_recheck(monkeypatch):
    """Leaves out pySHACL's second opinion, which is most of the time of a small build."""
    for module in (apply, validation):
        monkeypatch.setattr(module, "start_recheck", lambda *_: None)


@pytest.fixture
def two_are_many(monkeypatch):
    """Lowers the guards' 100 records, which has a test of its own, to 1."""
    monkeypatch.setattr(guards, "MOST_RECORDS", 1)
