"""A model of every rule for CP-SAT."""
