"""Engines for jobs that maximum delays tie together."""
