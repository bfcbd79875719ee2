"""Schedules, proofs, time and memory, beside CP-SAT and PyJobShop."""
