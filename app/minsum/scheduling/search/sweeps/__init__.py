"""Engines for large problems: one sweep through time, led by the relaxation, makes a schedule."""
