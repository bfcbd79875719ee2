"""Measures the service through its API: `python -m benchmarks.service`."""
