"""The work of `minsum solve`."""
