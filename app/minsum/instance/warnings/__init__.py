"""What is allowed in an instance, but is probably not what its author meant."""
