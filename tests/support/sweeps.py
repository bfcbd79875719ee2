"""Splits a long list of cases between every test run and `make soak`."""

import pytest


def in_soak(*values):
    """A case of `parametrize` that only the soak runs."""
    return pytest.param(*values, marks=pytest.mark.soak)


def sweep(count):
    """Gives the test `seeds`: the first tenth of these in every run, and the rest in the soak."""
    first = range(max(count // 10, 1))
    rest = in_soak(range(len(first), count))
    return pytest.mark.parametrize("seeds", [first, rest], ids=["quick", "long"])


def each_seed(count):
    """Runs the test once for each `seed`: for the first quarter always, and for all in the soak."""
    quick = count // 4
    return pytest.mark.parametrize("seed", [*range(quick), *map(in_soak, range(quick, count))])
