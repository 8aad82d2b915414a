import pytest

from belmarc_ld.publish import validation


@pytest.fixture(autouse=True)
def small_recheck(monkeypatch):
    """pySHACL takes seconds over its full sample, and tests/shapes is where that is tested."""
    monkeypatch.setattr(validation, "SAMPLE_SIZE", 20)
