import pytest


@pytest.fixture(autouse=True)
def with_recheck(recheck):
    """Runs these tests with both engines, as the program does."""
