"""The log of a process, which never holds up its work."""
