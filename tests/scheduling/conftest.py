import pytest

from minsum.scheduling.warmup import warm_up


@pytest.fixture(scope="session", autouse=True)
def _warm_kernels():
    """Compiling would use up the time limits of the first tests."""
    warm_up(print)
