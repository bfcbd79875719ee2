"""The HTTP service: its routes, storage, workers and page."""
