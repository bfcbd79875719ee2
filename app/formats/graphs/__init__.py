"""Graph files: nodes are jobs, and edges are conflicts."""
