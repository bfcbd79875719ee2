"""Splits a long list of cases between every test run and `make soak`."""

import pytest


def in_soak(*values):
    """A case of `parametrize` that only the soak runs."""
    return pytest.param(*values, marks=pytest.mark.soak)


def sweep(count):
    """Gives the test `seeds`: the first quarter of these in every run, and the rest in the soak."""
    first = range(count // 4)
    rest = in_soak(range(count // 4, count))
    return pytest.mark.parametrize("seeds", [first, rest], ids=["quick", "long"])
