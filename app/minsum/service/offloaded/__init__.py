"""The heavy work of a request, which may run in a process of its own."""
