"""Cliques and graph classes."""
