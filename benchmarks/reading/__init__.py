"""How long files take to read."""
