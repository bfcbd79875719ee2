"""What `import minsum` gives: read, solve, revise and evaluate, here or on a service."""
