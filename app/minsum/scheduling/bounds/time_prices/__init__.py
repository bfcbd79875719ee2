"""The Lagrangian bound of the time-indexed LP, for jobs that are not interrupted."""
