"""How long the tests of a suite take, to split it over workers."""
