"""The documents of the API, and their conversion to and from the solver's arrays."""
