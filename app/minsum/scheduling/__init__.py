"""The solver. It imports nothing else from the package."""
