"""Branch and bound for a few jobs."""
