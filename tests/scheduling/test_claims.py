import pytest

from tests.scheduling import claims


@pytest.mark.parametrize("seed", range(150))
def test_a_solve_agrees_with_exhaustive_search(seed):
    claims.solve_is_right(seed)


@pytest.mark.parametrize("seed", range(200))
def test_each_exact_search_agrees_with_exhaustive_search(seed):
    claims.exact_searches_are_right(seed)


@pytest.mark.parametrize("seed", range(200))
def test_no_bound_passes_the_optimum(seed):
    claims.bounds_are_valid(seed)


@pytest.mark.parametrize("seed", range(50))
def test_related_problems_get_claims_that_agree(seed):
    claims.relations_hold(seed)
