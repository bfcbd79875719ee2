"""Reads an instance from a file of any format, by choosing the reader for it."""
