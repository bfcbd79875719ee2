"""Cliques, graph classes, components and the order of precedences."""
