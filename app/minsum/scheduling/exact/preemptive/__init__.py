"""Exact methods for jobs that may be interrupted. Their work does not grow with the durations."""
