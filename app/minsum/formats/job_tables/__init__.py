"""From a table that nobody wrote for us to an instance."""
