import pytest

from belmarc_ld.publish import guards


@pytest.fixture
def two_are_many(monkeypatch):
    """Lowers the guards' 100 records, which has a test of its own, to 1."""
    monkeypatch.setattr(guards, "MOST_RECORDS", 1)
