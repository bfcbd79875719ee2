"""Graph files: nodes are jobs, and edges are conflicts.

networkx and pydot are imported where they are used: each process would pay 20 MB for them.
"""
