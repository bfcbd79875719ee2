"""Reads a user's own schedule."""
