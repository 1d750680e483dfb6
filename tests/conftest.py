import pytest
from hypothesis import HealthCheck, settings

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=40,
    suppress_health_check=[HealthCheck.too_slow],
)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def book(tmp_path_factory):
    """The folder that one real `serialss reproduce` wrote, and what that run printed."""
    from tests.support.solutions import reproduce_with_solutions  # Slow, and seldom needed.

    out = tmp_path_factory.mktemp("book")
    return out, reproduce_with_solutions(out)
