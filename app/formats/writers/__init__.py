"""A schedule as a table or a picture."""
