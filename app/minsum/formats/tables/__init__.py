"""Rows and columns, whichever kind of file held them."""
