"""Bounds from the fact that the jobs running at one time are a stable set."""
