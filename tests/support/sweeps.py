"""Splits a long loop over seeds between every test run and `make soak`."""

import pytest


def sweep(count):
    """Gives the test `seeds`: the first quarter of these in every run, and the rest in the soak."""
    first = range(count // 4)
    rest = pytest.param(range(count // 4, count), marks=pytest.mark.soak)
    return pytest.mark.parametrize("seeds", [first, rest], ids=["quick", "long"])
