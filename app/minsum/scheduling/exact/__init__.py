"""Searches that end with a proof of optimality."""
