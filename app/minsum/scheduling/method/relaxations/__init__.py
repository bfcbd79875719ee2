"""Relaxations: each gives a proved lower bound and a completion time f* for every job."""
