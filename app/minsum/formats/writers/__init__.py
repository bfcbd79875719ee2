"""A schedule as a table, a calendar or a picture."""
